/** The records that only the presence feature reads. */

import { defineTable } from "../contract/mod.ts";

/** How an available session of an account last became unavailable. */
export interface Departure {
  /** In Unix milliseconds. */
  readonly time: number;
  readonly status?: string;
}

/** Each account's latest departure. */
export const departures = defineTable<[owner: string], Departure>("presence", "departures", {
  perAccount: true,
});
