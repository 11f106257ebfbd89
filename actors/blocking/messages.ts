/** What other features may ask of, and hear from, the block lists. */

import { defineCall, defineTopic } from "../contract/mod.ts";

/** An account's block list. */
export interface Blocklist {
  /** The account's bare JID. */
  readonly owner: string;
  /** Each is a full JID, a bare JID or a domain. `time` is in Unix milliseconds. */
  readonly items: readonly { readonly jid: string; readonly time?: number }[];
}

/** What became of the items of an import. */
export interface ImportResult {
  added: number;
  /** They were there already. */
  skipped: number;
  /** Why each of the rest was left out. */
  rejected: string[];
}

/** Adds to the lists of existing accounts, whatever their quota. It can be repeated. */
export const importBlocklists = defineCall<{ lists: readonly Blocklist[] }, ImportResult>(
  "blocking.import",
);

/** The lists of these accounts, less the empty ones. */
export const exportBlocklists = defineCall<{ owners: readonly string[] }, Blocklist[]>(
  "blocking.export",
);

/** What a user said about an address when blocking it (XEP-0377). */
export interface Report {
  readonly jid: string;
  /** `spam`, `abuse`, or the URI of another reason. */
  readonly reason: string;
  readonly text?: string;
  /** The archive ids of the messages in question. */
  readonly stanzaIds: readonly string[];
}

/** The account `reporter` blocked and reported an address. */
export const abuseReported = defineTopic<Report & { reporter: string }>("blocking.reported");
