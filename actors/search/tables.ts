/** The index. All of it can be made again from the archive. */

import { defineTable } from "../contract/mod.ts";
import type { Position } from "../lib/timeline.ts";

/** Raised when words, terms or shards change their form; the index is then rebuilt. */
export const INDEX_FORMAT = 1;

/** The index of the time from `start` to the start of the next segment. */
export interface Segment {
  readonly start: number;
  /** How many records its terms are spread over. */
  readonly shards: number;
  /** How many pairs of a term and a time it holds. */
  readonly size: number;
  /** Set if it has a record in {@link filterTable}; new with every write. */
  readonly filterId?: string;
}

/** What is indexed of one log. */
export interface LogIndex {
  /** The last entry that was read. */
  readonly through: Position;
  /** In order of time. The first starts at 0. */
  readonly segments: readonly Segment[];
}

export const logIndexes = defineTable<readonly [logId: string], LogIndex>("search", "logs");

export const shardTable = defineTable<
  readonly [logId: string, start: number, shard: number],
  Uint8Array
>("search", "shards");

export const filterTable = defineTable<readonly [logId: string, start: number], Uint8Array>(
  "search",
  "filters",
);

/** The last of the archive's `roomChanges` that the index reflects. */
export const progressTable = defineTable<readonly ["changes"], { serial: number; format: number }>(
  "search",
  "progress",
);
