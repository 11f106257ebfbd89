/** The tables that no other feature reads. The last three lead to a paste's id. */

import { defineTable } from "../contract/mod.ts";

/** What is known of a paste besides its text. */
export interface PasteFacts {
  /** In Unix milliseconds, like `expires`. */
  readonly time: number;
  readonly expires?: number;
  /** The sender's bare JID. */
  readonly author: string;
  /** The room or account that the message went to. */
  readonly place: string;
  /** The message's stanza id. */
  readonly message: string;
  /** What it counts against the quotas. */
  readonly bytes: number;
}

export const texts = defineTable<[id: string], string>("pastebin", "texts");

export const facts = defineTable<[id: string], PasteFacts>("pastebin", "facts");

export const byExpiry = defineTable<[expires: number, id: string], true>("pastebin", "by-expiry");

/** The value is the paste's `bytes`. */
export const byAuthor = defineTable<[author: string, id: string], number>("pastebin", "by-author");

export const byMessage = defineTable<[place: string, message: string], string>(
  "pastebin",
  "by-message",
);
