/**
 * Account flags, which are also the firewall's user marks. `actors/lib/flag-cache.ts` keeps them
 * in memory. Accounts are named by their prepared bare JIDs.
 */

import { defineCall, defineTable, defineTopic } from "../contract/mod.ts";

/** One flag of one account. */
export interface Flag {
  /** When it was last set, in Unix seconds. */
  readonly when: number;
  readonly comment?: string;
  /** It was set as a firewall mark. */
  readonly mark?: true;
}

/** Every flag. */
export const accountFlags = defineTable<[jid: string, flag: string], Flag>("flags", "flags", {
  perAccount: true,
});

/** Which flag changes, and on whose request. */
export interface FlagRequest {
  readonly jid: string;
  readonly flag: string;
  /** `command`, or the name of the calling feature. What `firewall` sets is a mark. */
  readonly source: string;
}

/**
 * Sets a flag, or replaces its time and comment; a mark keeps the comment that is there. Resolves
 * once it is on disk and the listeners of {@link flagChanged} are done. Rejects with an
 * `OperatorError` for an unknown account, a bad name or too many flags.
 */
export const addFlag = defineCall<FlagRequest & { readonly comment?: string }>("flags.add");

/** Removes a flag, and answers whether it was set. Rejects as {@link addFlag} does. */
export const removeFlag = defineCall<FlagRequest, boolean>("flags.remove");

/** A flag from another server. */
export interface ImportedFlag extends Flag {
  readonly jid: string;
  readonly flag: string;
}

/** What an import did. */
export interface FlagImport {
  readonly imported: number;
  /** Flags that were there already, and stay as they were. */
  readonly present: number;
  readonly skipped: readonly { jid: string; flag: string; reason: string }[];
}

/** Merges flags with those that are set. It can be repeated. Emits only {@link flagsImported}. */
export const importFlags = defineCall<{ flags: readonly ImportedFlag[] }, FlagImport>(
  "flags.import",
);

/** A flag was set, renewed or removed. */
export interface FlagChange extends FlagRequest {
  /** Absent if the flag was removed. */
  readonly after?: Flag;
}

/** The change is on disk. One account's come in order, so a listener must not wait for a call. */
export const flagChanged = defineTopic<FlagChange>("flags.changed");

/** An import changed the flags of these accounts; caches must read them again. */
export const flagsImported = defineTopic<{ jids: readonly string[] }>("flags.imported");
