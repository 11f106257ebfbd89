/** What other features may ask of the search. */

import type { RoomEntry } from "../archive/messages.ts";
import { defineCall } from "../contract/mod.ts";
import type { SearchQuery } from "../lib/search-query.ts";
import type { Located, Position } from "../lib/timeline.ts";

/** A search in logs that the caller has found to be published. */
export interface SearchRequest {
  /** Each log, with the time from which on it is searched. */
  readonly logs: readonly { readonly logId: string; readonly since: number }[];
  readonly query: SearchQuery;
  readonly nick?: string;
  /** Case and accents of the nick count. */
  readonly exactNick?: boolean;
  /** Before this time. */
  readonly until?: number;
  /** The `next` of the page before. */
  readonly cursor?: Position;
  readonly limit: number;
}

/** A message that was found. */
export interface SearchHit {
  readonly logId: string;
  readonly entry: Located<RoomEntry>;
}

/** The work for one page is bounded, so it may be short even though more follow. */
export interface SearchPage {
  /** Newest first. */
  readonly hits: readonly SearchHit[];
  readonly next?: Position;
  /** The index is still being built, so messages may be missing. */
  readonly indexing: boolean;
}

/** Finds published messages that have not been taken back. */
export const searchLogs = defineCall<SearchRequest, SearchPage>("search.logs");
