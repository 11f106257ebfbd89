/** What features may ask of the storage actor beyond their records. */

import { defineCall } from "../actors/contract/messages.ts";

/** The merged commits since the storage actor started. */
export interface CommitStatistics {
  readonly count: number;
  readonly failures: number;
  readonly seconds: number;
  /** How many took at most this many seconds, in ascending order. */
  readonly buckets: readonly (readonly [seconds: number, count: number])[];
}

export const commitStatistics = defineCall<Record<never, never>, CommitStatistics>(
  "storage.commit-statistics",
);
