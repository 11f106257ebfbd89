/** Runs of records, as the journal and the pages hold them. */

import { bisect } from "./sorted-map.ts";

/** A key and its value, or `undefined` for a deletion. */
export type Write = readonly [key: string, value: string | undefined];

/** Sorts after every key. */
export const END_OF_KEYS = "\u0100";

/** A line for each key and each value; a deletion has an empty one. */
export function joinRecords(records: Iterable<Write>): string {
  const lines: string[] = [];
  for (const [key, value] of records) lines.push(key, value ?? "");
  return lines.join("\n");
}

/** The inverse of {@link joinRecords}. */
export function splitRecords(text: string): Write[] {
  const lines = text.split("\n");
  const records: Write[] = [];
  for (let at = 1; at < lines.length; at += 2) {
    records.push([lines[at - 1], lines[at] || undefined]);
  }
  return records;
}

/** About as many characters as the record takes when stored. */
export function sizeOf([key, value]: Write): number {
  return key.length + (value?.length ?? 0) + 2;
}

/** Looks a key up in a sorted run. */
export function find(records: readonly Write[], key: string): Write | undefined {
  const record = records[bisect(records, ([other]) => other < key)];
  return record?.[0] === key ? record : undefined;
}

/** The part of a sorted run from `start` on and before `end`. */
export function* recordsOf(
  records: readonly Write[],
  start: string,
  end: string,
  reverse: boolean,
): Generator<Write> {
  const low = bisect(records, ([key]) => key < start);
  const high = bisect(records, ([key]) => key < end);
  for (let at = 0; at < high - low; at++) yield records[reverse ? high - 1 - at : low + at];
}

/** Merges two runs that are in the same order. Where both have a key, the newer counts. */
export function* overlay(
  newer: Iterable<Write>,
  older: Iterable<Write>,
  reverse = false,
): Generator<Write> {
  const rest = older[Symbol.iterator]();
  let next = rest.next();
  for (const write of newer) {
    while (!next.done && (reverse ? next.value[0] >= write[0] : next.value[0] <= write[0])) {
      if (next.value[0] !== write[0]) yield next.value;
      next = rest.next();
    }
    yield write;
  }
  for (; !next.done; next = rest.next()) yield next.value;
}
