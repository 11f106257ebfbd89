/**
 * Postings as bytes. A shard is a run of varints: for each of its terms the term, the number of
 * times, and each time's distance from the one before, or from the segment's start.
 */

import { type Postings, sizeOf } from "./postings.ts";

/** Keeps a shard at a few kilobytes, which is one read. */
const POSTINGS_PER_SHARD = 1000;
const LONGEST_VARINT = 8;

/** The shard of a term, in a segment that has `count` of them. */
export function shardOf(term: number, count: number): number {
  return term % count;
}

/** Their number is a power of two, so that a small change leaves most shards as they were. */
export function encodeShards(postings: Postings, start: number): Uint8Array[] {
  if (postings.size === 0) return [];
  const count = 2 ** Math.max(0, Math.ceil(Math.log2(sizeOf(postings) / POSTINGS_PER_SHARD)));
  const shards = Array.from({ length: count }, (): [number, number[]][] => []);
  for (const posting of postings) shards[shardOf(posting[0], count)].push(posting);
  return shards.map((terms) => encodeShard(terms.sort((a, b) => a[0] - b[0]), start));
}

function encodeShard(terms: readonly [number, number[]][], start: number): Uint8Array {
  const numbers = terms.reduce((sum, [, times]) => sum + times.length + 2, 0);
  const bytes = new Uint8Array(numbers * LONGEST_VARINT);
  let length = 0;
  function write(value: number): void {
    // Times exceed 32 bits, so this divides where it could otherwise shift.
    for (; value >= 128; value = Math.floor(value / 128)) bytes[length++] = (value & 127) | 128;
    bytes[length++] = value;
  }
  for (const [term, times] of terms) {
    write(term);
    write(times.length);
    let previous = start;
    for (const time of times) {
      write(time - previous);
      previous = time;
    }
  }
  return bytes.slice(0, length);
}

/** Adds a shard's terms to `postings`; with `only`, just that one. */
export function decodeShard(
  bytes: Uint8Array,
  start: number,
  postings: Postings,
  only?: number,
): void {
  let at = 0;
  function read(): number {
    let value = 0;
    for (let weight = 1; at < bytes.length; weight *= 128) {
      const byte = bytes[at++];
      value += (byte & 127) * weight;
      if (byte < 128) break;
    }
    return value;
  }
  while (at < bytes.length) {
    const term = read();
    let left = read();
    if (only !== undefined && term > only) return;
    if (only !== undefined && term < only) {
      while (left > 0 && at < bytes.length) if (bytes[at++] < 128) left--;
      continue;
    }
    const times: number[] = [];
    for (let time = start; left > 0 && at < bytes.length; left--) times.push(time += read());
    postings.set(term, times);
  }
}
