/** Reads an archive: each owner's entries in time order, found by id, time or peer. */

import { timeOfId } from "../../xmpp/ids.ts";
import { bareOf } from "../../xmpp/jid.ts";
import type { KeyRange, Store, Table } from "../contract/mod.ts";

/**
 * An entry's place. Normally `order` is the entry's id and `time` is the time within that id, so
 * that a look-up by id needs no index.
 */
export type Position = readonly [time: number, order: string];

/** The key of an entry. */
export type EntryKey = readonly [owner: string, time: number, order: string];

/** What every stored entry has. */
export interface TimelineValue {
  /** Only if it is not the `order` of its position. */
  readonly id?: string;
  /** Whom it can be selected by. */
  readonly peer: string;
  /** In a room, the real address behind the peer: never for the web. */
  readonly sender?: string;
  /** The serialised stanza. */
  readonly xml: string;
}

/** The tables of one kind of archive. */
export interface Timeline<Value extends TimelineValue> {
  readonly entries: Table<EntryKey, Value>;
  /** Where the entries are whose id does not tell: imported ones, and those that came late. */
  readonly aliases: Table<readonly [owner: string, id: string], Position>;
  /** The periods in which a peer has entries: one key for a whole burst of messages. */
  readonly periods: Table<readonly [owner: string, peer: string, start: number], 1>;
  /** The length of those periods. Part of the stored format. */
  readonly periodMs: number;
}

/** An entry as read. */
export interface Located<Value> {
  readonly id: string;
  readonly position: Position;
  readonly value: Value;
}

/** Which entries to read. All bounds that are given apply. */
export interface Selection {
  /** From this time on. */
  readonly since?: number;
  /** Before this time. */
  readonly until?: number;
  readonly after?: Position;
  readonly before?: Position;
  readonly peer?: string;
  /** A real bare JID; in place of `peer`. */
  readonly sender?: string;
  readonly reverse?: boolean;
  /** How many entries the caller expects to take; it only sizes the reads. */
  readonly batch?: number;
}

/** Longer ids are never stored, and would not fit in a key. */
export const MAX_ID_LENGTH = 128;

const DEFAULT_BATCH = 256;
const PERIODS_AT_ONCE = 32;

/** Orders positions as the store does. */
export function comparePositions(a: Position, b: Position): number {
  if (a[0] !== b[0]) return a[0] - b[0];
  if (a[1] === b[1]) return 0;
  return a[1] < b[1] ? -1 : 1;
}

/** The start of the period that holds a time. */
export function periodOf(time: number, periodMs: number): number {
  return Math.floor(time / periodMs) * periodMs;
}

/** A peer as it stands in a key. Long names may then share periods, which only costs reads. */
export function peerKey(peer: string): string {
  return peer.length > 128 ? peer.slice(0, 128).toWellFormed() : peer;
}

/** What stands for a real address among the peers. No nick can hold a tab. */
export function senderKey(sender: string): string {
  return peerKey(`\t${bareOf(sender)}`);
}

/** One owner's archive. */
export class TimelineReader<Value extends TimelineValue> {
  constructor(
    private readonly store: Store,
    private readonly timeline: Timeline<Value>,
    readonly owner: string,
  ) {}

  async at(position: Position): Promise<Located<Value> | undefined> {
    const value = await this.store.get(this.timeline.entries, [this.owner, ...position]);
    return value && { id: value.id ?? position[1], position, value };
  }

  async find(id: string): Promise<Located<Value> | undefined> {
    if (id === "" || id.length > MAX_ID_LENGTH) return undefined;
    const time = timeOfId(id) ?? NaN;
    const direct = Number.isFinite(time) ? await this.at([time, id]) : undefined;
    if (direct?.id === id) return direct;
    const position = await this.store.get(this.timeline.aliases, [this.owner, id]);
    return position && await this.at(position);
  }

  /** The first entry of a selection. */
  async first(selection: Selection = {}): Promise<Located<Value> | undefined> {
    for await (const entry of this.walk({ ...selection, batch: 1 })) return entry;
    return undefined;
  }

  walk(selection: Selection = {}): AsyncGenerator<Located<Value>> {
    const { peer, sender } = selection;
    if (sender !== undefined) {
      const isSender = (value: Value): boolean => bareOf(value.sender ?? "") === sender;
      return this.#walkPeriods(senderKey(sender), isSender, selection);
    }
    if (peer === undefined) return this.#walkAll(selection);
    return this.#walkPeriods(peerKey(peer), (value) => value.peer === peer, selection);
  }

  async *#walkAll(selection: Selection): AsyncGenerator<Located<Value>> {
    let rest = selection;
    let limit = selection.batch ?? DEFAULT_BATCH;
    while (true) {
      const entries = await this.#scan(rest, limit);
      yield* entries;
      if (entries.length < limit) return;
      rest = beyond(rest, entries[limit - 1].position);
      limit = Math.max(limit, DEFAULT_BATCH);
    }
  }

  async *#walkPeriods(
    key: string,
    matches: (value: Value) => boolean,
    selection: Selection,
  ): AsyncGenerator<Located<Value>> {
    const { periods, periodMs } = this.timeline;
    let since = Math.max(selection.since ?? 0, selection.after?.[0] ?? 0);
    let until = Math.min(
      selection.until ?? Number.MAX_SAFE_INTEGER,
      selection.before ? selection.before[0] + 1 : Infinity,
    );
    while (since < until) {
      const marks = await this.store.scan(periods, {
        start: [this.owner, key, periodOf(since, periodMs)],
        end: [this.owner, key, until],
        reverse: selection.reverse,
        limit: PERIODS_AT_ONCE,
      });
      const spans = marks.map(({ key: [, , start] }) => ({
        ...selection,
        since: Math.max(since, start),
        until: Math.min(until, start + periodMs),
      }));
      const heads = await Promise.all(spans.map((span) => this.#scan(span, DEFAULT_BATCH)));
      for (const [index, head] of heads.entries()) {
        yield* head.filter((entry) => matches(entry.value));
        if (head.length < DEFAULT_BATCH) continue;
        const rest = beyond(spans[index], head[DEFAULT_BATCH - 1].position);
        for await (const entry of this.#walkAll(rest)) {
          if (matches(entry.value)) yield entry;
        }
      }
      if (marks.length < PERIODS_AT_ONCE) return;
      if (selection.reverse) until = spans[PERIODS_AT_ONCE - 1].since;
      else since = spans[PERIODS_AT_ONCE - 1].until;
    }
  }

  async #scan(selection: Selection, limit: number): Promise<Located<Value>[]> {
    const { since = 0, until = Number.MAX_SAFE_INTEGER, after, before, reverse } = selection;
    if (since >= until) return [];
    const range: KeyRange<EntryKey> = {
      start: [this.owner, since],
      after: after && [this.owner, ...after],
      end: before && before[0] < until ? [this.owner, ...before] : [this.owner, until],
      reverse,
      limit,
    };
    const records = await this.store.scan(this.timeline.entries, range);
    return records.map(({ key: [, time, order], value }) => ({
      id: value.id ?? order,
      position: [time, order],
      value,
    }));
  }
}

function beyond(selection: Selection, position: Position): Selection {
  return selection.reverse ? { ...selection, before: position } : { ...selection, after: position };
}
