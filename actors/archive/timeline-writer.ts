/** Gives new entries their place in an archive, so that they reach the disk in key order. */

import { sortableId, timeOfId } from "../../xmpp/ids.ts";
import { type Change, put, remove, type Store } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import {
  comparePositions,
  type Located,
  peerKey,
  periodOf,
  type Position,
  senderKey,
  type Timeline,
  TimelineReader,
  type TimelineValue,
} from "../lib/timeline.ts";

/** The end of one owner's archive. */
interface Head {
  position: Position;
  /** The peers that are known to be marked in the period of `position`. */
  readonly marked: Set<string>;
}

/** A new entry, and the changes that store it. */
export interface Placed {
  readonly position: Position;
  readonly changes: Change[];
}

const CACHED_HEADS = 20_000;
const MARKED_PEERS = 256;
/** Within one millisecond, these sort before and after every id. */
const IMPORTED = "!";
const LATE = "~";
const LATE_DIGITS = 10;

/** A position after all that the millisecond can hold. */
export function endOfMillisecond(time: number): Position {
  return [time, LATE + LATE];
}

/** Writes the archives of one timeline. */
export class TimelineWriter<Value extends TimelineValue> {
  readonly #heads = new LruMap<string, Head>(CACHED_HEADS);
  readonly #loading = new Map<string, Promise<void>>();

  constructor(private readonly store: Store, private readonly timeline: Timeline<Value>) {}

  reader(owner: string): TimelineReader<Value> {
    return new TimelineReader(this.store, this.timeline, owner);
  }

  /** Whether this id has been stored. It reads nothing for an id beyond the last entry. */
  async has(owner: string, id: string): Promise<boolean> {
    if (!this.#heads.has(owner)) await this.#load(owner);
    const head = this.#heads.get(owner);
    if (head && comparePositions(positionOf(id), head.position) > 0) return false;
    return await this.reader(owner).find(id) !== undefined;
  }

  /** Runs `write` at a moment when it can `append` for these owners. It must commit at once. */
  async whenLoaded<Result>(owners: readonly string[], write: () => Result): Promise<Result> {
    while (!owners.every((owner) => this.#heads.has(owner))) {
      await Promise.all(owners.map((owner) => this.#heads.has(owner) || this.#load(owner)));
    }
    return write();
  }

  /** Places an entry last, even if it was overtaken or the clock has stepped back. */
  append(owner: string, id: string, value: Value): Placed {
    const head = this.#heads.get(owner);
    if (!head) throw new Error(`Cannot append to the archive of "${owner}": it is not loaded`);
    const natural = positionOf(id);
    const position = comparePositions(natural, head.position) > 0 ? natural : after(head.position);
    const { periodMs } = this.timeline;
    const samePeriod = periodOf(position[0], periodMs) === periodOf(head.position[0], periodMs);
    if (!samePeriod || head.marked.size >= MARKED_PEERS) head.marked.clear();
    head.position = position;
    return this.#place(owner, id, position, value, head.marked);
  }

  /** Places an entry at an old time. It must be committed at once. */
  insert(owner: string, id: string, time: number, value: Value): Placed {
    const position: Position = [time, IMPORTED + sortableId()];
    const head = this.#heads.get(owner);
    if (head && comparePositions(position, head.position) > 0) this.forget(owner);
    return this.#place(owner, id, position, value, new Set());
  }

  /** Commits changes for these owners. After a failure, what was known of them is read anew. */
  async commit(owners: readonly string[], changes: readonly Change[]): Promise<void> {
    try {
      await this.store.commit(changes);
    } catch (error) {
      for (const owner of owners) this.forget(owner);
      throw error;
    }
  }

  /** The oldest entries, from periods that ended by `cutoff`. */
  async expired(owner: string, cutoff: number, limit: number): Promise<Located<Value>[]> {
    const until = periodOf(cutoff, this.timeline.periodMs);
    const entries: Located<Value>[] = [];
    for await (const entry of this.reader(owner).walk({ until, batch: limit })) {
      if (entries.push(entry) === limit) break;
    }
    return entries;
  }

  /** The changes that delete an entry that {@link expired} found. */
  removal(owner: string, { id, position, value }: Located<Value>): Change[] {
    const { entries, aliases, periods, periodMs } = this.timeline;
    const start = periodOf(position[0], periodMs);
    const changes = peerKeys(value).map((peer) => remove(periods, [owner, peer, start]));
    changes.push(remove(entries, [owner, ...position]));
    if (value.id !== undefined) changes.push(remove(aliases, [owner, id]));
    return changes;
  }

  forget(owner: string): void {
    this.#heads.delete(owner);
  }

  #place(owner: string, id: string, position: Position, value: Value, marked: Set<string>): Placed {
    const { entries, aliases, periods, periodMs } = this.timeline;
    const aliased = position[1] !== id;
    const changes = [put(entries, [owner, ...position], aliased ? { ...value, id } : value)];
    if (aliased) changes.push(put(aliases, [owner, id], position));
    for (const peer of peerKeys(value)) {
      if (marked.has(peer)) continue;
      marked.add(peer);
      changes.push(put(periods, [owner, peer, periodOf(position[0], periodMs)], 1));
    }
    return { position, changes };
  }

  #load(owner: string): Promise<void> {
    let loading = this.#loading.get(owner);
    if (!loading) {
      loading = this.#readHead(owner).finally(() => this.#loading.delete(owner));
      this.#loading.set(owner, loading);
    }
    return loading;
  }

  async #readHead(owner: string): Promise<void> {
    const last = await this.reader(owner).first({ reverse: true });
    this.#heads.set(owner, { position: last?.position ?? [0, ""], marked: new Set() });
  }
}

function positionOf(id: string): Position {
  const time = timeOfId(id) ?? NaN;
  if (Number.isFinite(time)) return [time, id];
  throw new Error(`Cannot archive under the id "${id}": it must come from sortableId`);
}

function after([time, order]: Position): Position {
  const count = order.startsWith(LATE) ? Number(order.slice(1)) : 0;
  return [time, LATE + String(count + 1).padStart(LATE_DIGITS, "0")];
}

function peerKeys({ peer, sender }: TimelineValue): string[] {
  return sender === undefined ? [peerKey(peer)] : [peerKey(peer), senderKey(sender)];
}
