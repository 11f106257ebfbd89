/** Reads the index of one log. */

import type { Store } from "../contract/mod.ts";
import { type Postings, shared } from "./postings.ts";
import { decodeShard, shardOf } from "./shards.ts";
import { logIndexes, type Segment, shardTable } from "./tables.ts";

/** Which times to look for. */
export interface Lookup {
  readonly terms: readonly number[];
  readonly since: number;
  readonly until: number;
  readonly count: number;
}

/** The most shards that are asked for together. */
const READS_AT_ONCE = 64;

/** The latest `count` milliseconds that have all the terms, newest first. */
export async function lookUp(store: Store, logId: string, lookup: Lookup): Promise<number[]> {
  const { terms, since, until, count } = lookup;
  const { segments = [] } = await store.get(logIndexes, [logId]) ?? {};
  const waiting = segments.filter(({ start, size }, at) =>
    size > 0 && start < until && (segments[at + 1]?.start ?? Infinity) > since
  ).reverse();

  async function timesIn({ start, shards }: Segment): Promise<number[]> {
    const postings: Postings = new Map();
    await Promise.all(terms.map(async (term) => {
      const bytes = await store.get(shardTable, [logId, start, shardOf(term, shards)]);
      if (bytes) decodeShard(bytes, start, postings, term);
    }));
    const times = terms.map((term) => postings.get(term) ?? []).reduce(shared);
    return times.filter((time) => time >= since && time < until).reverse();
  }

  let found: number[] = [];
  // The newest segments hold enough of a common word; for a rare one, read the rest together.
  let width = 2;
  while (waiting.length > 0 && found.length < count) {
    found = found.concat(...await Promise.all(waiting.splice(0, width).map(timesIn)));
    width = Math.ceil(READS_AT_ONCE / terms.length);
  }
  return found.slice(0, count);
}
