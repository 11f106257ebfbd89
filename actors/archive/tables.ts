/** The tables that only the archive reads. */

import { defineTable } from "../contract/mod.ts";
import type { Position, Timeline, TimelineValue } from "../lib/timeline.ts";

const perAccount = { perAccount: true };

/** The accounts' archives. A peer is the other party's bare JID. */
export const accountLog: Timeline<TimelineValue> = {
  entries: defineTable("archive", "entries", perAccount),
  aliases: defineTable("archive", "aliases", perAccount),
  periods: defineTable("archive", "periods", perAccount),
  periodMs: 60_000,
};

/** Whose messages are stored when no list names them. */
export type Policy = "always" | "never" | "roster";

/** An account's choices (XEP-0441). The lists hold JIDs. */
export interface Preferences {
  /** Absent until the user chooses one, so that `default_archive_policy` applies. */
  readonly policy?: Policy;
  readonly always: readonly string[];
  readonly never: readonly string[];
}

/** An account has a record once it has set preferences or, with `mam_smart_enable`, queried. */
export const storedPreferences = defineTable<readonly [account: string], Preferences>(
  "archive",
  "preferences",
  perAccount,
);

/** The latest message to which an author gave an id. */
export const roomSenderIds = defineTable<
  readonly [logId: string, author: string, senderId: string],
  Position
>("archive", "room-sender-ids");
