/** Keeps the index in step with the archive, from stored positions only. */

import { KEPT_CHANGES, roomChanges, type RoomLogChange } from "../archive/messages.ts";
import { put, type Store } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { IndexReader, type Lookup } from "./lookup.ts";
import { type SegmentSizes, SegmentWriter } from "./segment-writer.ts";
import { INDEX_FORMAT, logIndexes, progressTable } from "./tables.ts";

type Stretch = [since: number, until: number];

const CHANGES_AT_ONCE = 500;
/** Changes this near each other are read again together: rewriting a segment is the cost. */
const NEAR_MS = 3_600_000;
/** No log has this id. */
const JOURNAL = "";

/** The index of all logs. Look-ups take turns with the steps that change a log's index. */
export class Indexer {
  readonly #reader: IndexReader;
  readonly #steps = new KeyedQueue();
  readonly #runs = new KeyedQueue();
  /** Runs that have not begun, which whoever needs the same can wait for. */
  readonly #planned = new Map<string, Promise<void>>();

  constructor(private readonly store: Store, private readonly sizes?: SegmentSizes) {
    this.#reader = new IndexReader(store);
  }

  lookUp(logId: string, lookup: Lookup): Promise<number[]> {
    return this.#steps.run(logId, () => this.#reader.lookUp(logId, lookup));
  }

  /** Indexes what was added to the end of a log. */
  catchUp(logId: string): Promise<void> {
    return this.#plan(logId, async () => {
      let more = true;
      while (more) more = await this.#step(logId, (writer) => writer.extend());
    });
  }

  /** Applies erasures, imports, expiries and purges. It must have run once before `catchUp`. */
  followChanges(): Promise<void> {
    return this.#plan(JOURNAL, async () => {
      let more = true;
      while (more) more = await this.#followSome();
    });
  }

  erase(logId: string): Promise<void> {
    return this.#step(logId, (writer) => writer.erase());
  }

  async eraseAll(): Promise<void> {
    for await (const { key: [logId] } of this.store.iterate(logIndexes)) await this.erase(logId);
  }

  async #followSome(): Promise<boolean> {
    const [progress, [newest]] = await Promise.all([
      this.store.get(progressTable, ["changes"]),
      this.store.scan(roomChanges, { reverse: true, limit: 1 }),
    ]);
    const latest = newest?.key[0] ?? 0;
    if (progress?.format !== INDEX_FORMAT || latest - progress.serial > KEPT_CHANGES) {
      await this.eraseAll();
      await this.#note(latest);
      return false;
    }
    if (latest <= progress.serial) return false;
    const range = { after: [progress.serial] as const, limit: CHANGES_AT_ONCE };
    const records = await this.store.scan(roomChanges, range);
    const byLog = Map.groupBy(records.map(({ value }) => value), ({ logId }) => logId);
    for (const [logId, changes] of byLog) await this.#apply(logId, changes);
    await this.#note(records[records.length - 1].key[0]);
    return records.length === CHANGES_AT_ONCE;
  }

  async #apply(logId: string, changes: readonly RoomLogChange[]): Promise<void> {
    if (changes.some(({ kind }) => kind === "purged")) return await this.erase(logId);
    for (const [start, until] of coalesce(changes.flatMap(stretchesOf))) {
      let rest: number | undefined = start;
      while (rest !== undefined) {
        const since: number = rest;
        rest = await this.#step(logId, (writer) => writer.refresh(since, until));
      }
    }
  }

  async #note(serial: number): Promise<void> {
    await this.store.commit([put(progressTable, ["changes"], { serial, format: INDEX_FORMAT })]);
  }

  #step<Result>(logId: string, step: (writer: SegmentWriter) => Promise<Result>): Promise<Result> {
    return this.#steps.run(logId, () => step(new SegmentWriter(this.store, logId, this.sizes)));
  }

  #plan(key: string, work: () => Promise<void>): Promise<void> {
    const run = this.#planned.get(key) ?? this.#runs.run(key, () => {
      this.#planned.delete(key);
      return work();
    });
    this.#planned.set(key, run);
    return run;
  }
}

function stretchesOf(change: RoomLogChange): Stretch[] {
  switch (change.kind) {
    case "erased":
      return change.positions.map(([time]) => [time, time + 1]);
    case "imported":
      return [[change.first[0], change.last[0] + 1]];
    case "expired":
      return [[0, change.through[0] + 1]];
    case "purged":
      return [];
  }
}

function coalesce(stretches: Stretch[]): Stretch[] {
  const apart: Stretch[] = [];
  for (const [since, until] of stretches.sort((a, b) => a[0] - b[0])) {
    const last = apart.at(-1);
    if (last && since <= last[1] + NEAR_MS) last[1] = Math.max(last[1], until);
    else apart.push([since, until]);
  }
  return apart;
}
