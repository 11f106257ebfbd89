/** Reads the index. */

import type { Store } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import { type Postings, shared } from "./postings.ts";
import { decodeShard, shardOf } from "./shards.ts";
import { filterTable, logIndexes, type Segment, shardTable } from "./tables.ts";
import { mayHold } from "./term-filter.ts";

/** Which times to look for. */
export interface Lookup {
  readonly terms: readonly number[];
  readonly since: number;
  readonly until: number;
  readonly count: number;
}

/** The most shards that are asked for together. */
const READS_AT_ONCE = 32;
/** Eight megabytes, and enough for several million messages. */
const CACHED_FILTERS = 256;

/** A look-up must not overlap with a change of the same log's index. */
export class IndexReader {
  readonly #filters = new LruMap<string, Uint8Array | undefined>(CACHED_FILTERS);

  constructor(private readonly store: Store) {}

  /** The latest `count` milliseconds that have all the terms, newest first. */
  async lookUp(logId: string, lookup: Lookup): Promise<number[]> {
    const { terms, since, until, count } = lookup;
    const { segments = [] } = await this.store.get(logIndexes, [logId]) ?? {};
    const waiting = segments.filter(({ start, size }, at) =>
      size > 0 && start < until && (segments[at + 1]?.start ?? Infinity) > since
    ).reverse();
    let found: number[] = [];
    // The newest segment holds enough of a common word; for a rare one, read the rest together.
    let width = 1;
    while (waiting.length > 0 && found.length < count) {
      const reads = waiting.splice(0, width).map((one) => this.#timesIn(logId, one, lookup));
      found = found.concat(...await Promise.all(reads));
      width = found.length * 4 >= count ? 2 : Math.ceil(READS_AT_ONCE / terms.length);
    }
    return found.slice(0, count);
  }

  async #timesIn(logId: string, segment: Segment, lookup: Lookup): Promise<number[]> {
    const { start, shards } = segment;
    const { terms, since, until, count } = lookup;
    const filter = await this.#filterOf(logId, segment);
    if (filter && !terms.every((term) => mayHold(filter, term))) return [];
    const postings: Postings = new Map();
    await Promise.all(terms.map(async (term) => {
      const bytes = await this.store.get(shardTable, [logId, start, shardOf(term, shards)]);
      if (bytes) decodeShard(bytes, start, postings, term);
    }));
    const times = terms.map((term) => postings.get(term) ?? []).reduce(shared);
    return times.filter((time) => time >= since && time < until).slice(-count).reverse();
  }

  async #filterOf(logId: string, { start, filterId }: Segment): Promise<Uint8Array | undefined> {
    if (filterId === undefined) return undefined;
    const filter = this.#filters.get(filterId) ?? await this.store.get(filterTable, [logId, start]);
    this.#filters.set(filterId, filter);
    return filter;
  }
}
