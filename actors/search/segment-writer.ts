/** Changes the index of one log. Each step is one commit, so a crash leaves it whole. */

import { Buffer } from "node:buffer";
import { randomId } from "../../xmpp/ids.ts";
import { type RoomEntry, roomLog } from "../archive/messages.ts";
import { type Change, put, remove, type Store } from "../contract/mod.ts";
import { type Position, TimelineReader } from "../lib/timeline.ts";
import { addPosting, between, joined, middleOf, type Postings, sizeOf } from "./postings.ts";
import { decodeShard, encodeShards } from "./shards.ts";
import { filterTable, type LogIndex, logIndexes, type Segment, shardTable } from "./tables.ts";
import { filterOf } from "./term-filter.ts";
import { findableText, termsOfMessage } from "./terms.ts";

/** Sizes in postings. Larger segments make a search faster, and an erasure slower. */
export interface SegmentSizes {
  /** A last segment below this takes new entries itself. */
  readonly small: number;
  /** Segments are merged up to this, and a step reads this much. */
  readonly full: number;
}

/** A segment that has been read. */
interface Opened {
  readonly start: number;
  readonly postings: Postings;
  readonly shards: readonly Uint8Array[];
}

const SIZES: SegmentSizes = { small: 2000, full: 400_000 };
/** Shares of a full segment: where one is split, and from where on it has a filter. */
const OVERFULL = 1.5;
const FILTERED = 0.25;
const ENTRIES_PER_STEP = 50_000;
/** Short reads, because the storage does nothing else meanwhile. */
const ENTRIES_PER_READ = 256;
const NO_INDEX: LogIndex = { through: [0, ""], segments: [{ start: 0, shards: 0, size: 0 }] };

/** Steps for one log must not overlap. */
export class SegmentWriter {
  readonly #reader: TimelineReader<RoomEntry>;

  constructor(
    private readonly store: Store,
    private readonly logId: string,
    private readonly sizes = SIZES,
  ) {
    this.#reader = new TimelineReader(store, roomLog, logId);
  }

  /** Indexes some of the entries that are new. Answers whether more are waiting. */
  async extend(): Promise<boolean> {
    const index = await this.store.get(logIndexes, [this.logId]) ?? NO_INDEX;
    const first = await this.#reader.first({ after: index.through });
    if (!first) return false;
    const [since] = first.position;
    const segments = [...index.segments];
    // A millisecond is never divided between two segments.
    if (since > index.through[0] && segments[segments.length - 1].size >= this.sizes.small) {
      segments.push({ start: since, shards: 0, size: 0 });
    }
    const { postings, last = index.through, rest } = await this.#read(since, undefined);
    const changes = await this.#replace(segments, since, Infinity, postings);
    await this.#commit({ through: last, segments }, changes);
    await this.#mergeLast({ through: last, segments });
    return rest !== undefined;
  }

  /** Reads the start of a stretch of time again. Answers where to go on, if any of it is left. */
  async refresh(since: number, until: number): Promise<number | undefined> {
    const index = await this.store.get(logIndexes, [this.logId]);
    const goal = Math.min(until, index ? index.through[0] + 1 : 0);
    if (!index || since >= goal) return undefined;
    const segments = [...index.segments];
    const bound = Math.min(goal, segments.find(({ start }) => start > since)?.start ?? goal);
    const { postings, rest = bound } = await this.#read(since, bound);
    const changes = await this.#replace(segments, since, rest, postings);
    await this.#commit({ through: index.through, segments }, changes);
    return rest < goal ? rest : undefined;
  }

  async erase(): Promise<void> {
    const index = await this.store.get(logIndexes, [this.logId]);
    if (!index) return;
    const shards = index.segments.flatMap((segment) => this.#removals(segment, 0));
    await this.store.commit([...shards, remove(logIndexes, [this.logId])]);
  }

  /** Reads whole milliseconds. If it stops early, `rest` is the first one that it left. */
  async #read(
    since: number,
    until: number | undefined,
  ): Promise<{ postings: Postings; last?: Position; rest?: number }> {
    const postings: Postings = new Map();
    let last: Position | undefined;
    let size = 0;
    let entries = 0;
    const stretch = { since, until, batch: ENTRIES_PER_READ };
    for await (const { position, value } of this.#reader.walk(stretch)) {
      const [time] = position;
      const isFull = size >= this.sizes.full || ++entries > ENTRIES_PER_STEP;
      if (isFull && time !== last?.[0]) return { postings, last, rest: time };
      last = position;
      const text = findableText(value);
      if (text === undefined) continue;
      for (const term of termsOfMessage(value.peer, text)) {
        if (addPosting(postings, term, time)) size++;
      }
    }
    return { postings, last };
  }

  /** Puts `fresh` in place of a stretch of one segment, and updates `segments` to match. */
  async #replace(
    segments: Segment[],
    since: number,
    until: number,
    fresh: Postings,
  ): Promise<Change[]> {
    const at = segments.findLastIndex(({ start }) => start <= since);
    const old = await this.#open(segments[at]);
    const before = between(old.postings, 0, since);
    const postings = joined(before, fresh, between(old.postings, until, Infinity));
    const middle = sizeOf(postings) > this.sizes.full * OVERFULL ? middleOf(postings) : undefined;
    const written = middle === undefined ? [this.#write(old, postings)] : [
      this.#write(old, between(postings, 0, middle)),
      this.#write({ start: middle, shards: [] }, between(postings, middle, Infinity)),
    ];
    const parts = written.map(({ segment }) => segment);
    segments.splice(at, 1, ...parts.filter(({ start, size }) => size > 0 || start === 0));
    return written.flatMap(({ changes }) => changes);
  }

  /** Merges like a binary counter, so that a log has few segments and none is rewritten often. */
  async #mergeLast({ through, segments }: LogIndex): Promise<void> {
    let first = segments.length - 1;
    let { size } = segments[first];
    while (first > 0) {
      const earlier = segments[first - 1].size;
      if (earlier > 2 * size || earlier + size > this.sizes.full) break;
      size += earlier;
      first--;
    }
    if (first === segments.length - 1) return;
    const parts = await Promise.all(segments.slice(first).map((segment) => this.#open(segment)));
    const { segment, changes } = this.#write(parts[0], joined(...parts.map((p) => p.postings)));
    const removals = segments.slice(first + 1).flatMap((merged) => this.#removals(merged, 0));
    const remaining = [...segments.slice(0, first), segment];
    await this.#commit({ through, segments: remaining }, [...changes, ...removals]);
  }

  async #open({ start, shards: count }: Segment): Promise<Opened> {
    const shards: Uint8Array[] = [];
    const postings: Postings = new Map();
    if (count === 0) return { start, postings, shards };
    for await (const { value } of this.store.iterate(shardTable, { prefix: [this.logId, start] })) {
      shards.push(value);
      decodeShard(value, start, postings);
    }
    return { start, postings, shards };
  }

  #write(
    { start, shards: old }: Omit<Opened, "postings">,
    postings: Postings,
  ): { segment: Segment; changes: Change[] } {
    const shards = encodeShards(postings, start);
    const changes = this.#removals({ start, shards: old.length }, shards.length);
    for (const [number, bytes] of shards.entries()) {
      if (old[number] && Buffer.compare(old[number], bytes) === 0) continue;
      changes.push(put(shardTable, [this.logId, start, number], bytes));
    }
    const size = sizeOf(postings);
    const filterId = size >= this.sizes.full * FILTERED ? randomId() : undefined;
    if (filterId) changes.push(put(filterTable, [this.logId, start], filterOf(postings.keys())));
    return { segment: { start, shards: shards.length, size, filterId }, changes };
  }

  /** Removes a segment's filter, and its shards from number `kept` on. */
  #removals({ start, shards }: Omit<Segment, "size">, kept: number): Change[] {
    const surplus = Array.from(
      { length: Math.max(0, shards - kept) },
      (_, offset) => remove(shardTable, [this.logId, start, kept + offset]),
    );
    return [remove(filterTable, [this.logId, start]), ...surplus];
  }

  async #commit(index: LogIndex, changes: readonly Change[]): Promise<void> {
    await this.store.commit([...changes, put(logIndexes, [this.logId], index)]);
  }
}
