/** What other features may ask of the archive, hear from it and read of it. */

import type { Element } from "../../xmpp/element.ts";
import {
  defineCall,
  defineNote,
  defineTable,
  defineTopic,
  option,
  optionTypes,
} from "../contract/mod.ts";
import type { Position, Timeline, TimelineValue } from "../lib/timeline.ts";

export const MAM_NS = "urn:xmpp:mam:2";
export const STANZA_ID_NS = "urn:xmpp:sid:0";
export const HINTS_NS = "urn:xmpp:hints";

/** `muc_log_expires_after`, for features that read the logs and must not show what has expired. */
export const roomRetentionOption = option(optionTypes.duration, {
  default: "never",
  description: "How long a room's log keeps an entry",
});

/** The message's id in its sender's archive, for the `stanza-id` of a sent carbon. */
export const senderArchiveId = defineNote<string>("archive.sender-id");

/** Names a room's log. */
export interface LogName {
  /** The room's bare JID. */
  readonly room: string;
  /** Its `RoomFacts.logId`, which is the owner in all the tables of rooms. */
  readonly logId: string;
}

/** A stanza for a room's log. */
export interface RoomAppend extends LogName {
  /** An envelope's id, or a fresh `sortableId()`. It becomes the archive id. */
  readonly id: string;
  /** As occupants get it, `from` the occupant or the room. Its `to` is not stored. */
  readonly stanza: Element;
  /** The sender's real JID; absent for what the room itself says. */
  readonly sender?: string;
  /** Whether the room's log is on the web at this moment. */
  readonly published: boolean;
}

/** What became of a {@link RoomAppend}. A repeat gets the same answer. */
export interface Appended {
  readonly stored: boolean;
  /** For a retraction or moderation that holds: the ids of all versions of its target. */
  readonly removed?: readonly string[];
}

/**
 * Stores a stanza, once however often it is repeated, and resolves when it is on disk. Calls for
 * one room take effect in the order made. Corrections, reactions, authors' retractions and the
 * room's own moderation notices are applied to their targets in the same commit.
 *
 * If `stored`, the caller adds `<stanza-id by=ROOM id=ID/>` to what it broadcasts. Not stored:
 * messages with no content, or with a `no-store` hint unless they take a message back.
 */
export const appendToRoom = defineCall<RoomAppend, Appended>("archive.append-to-room");

/** An entry of a room's log. */
export interface RoomLogItem {
  readonly id: string;
  readonly time: number;
  /** Without `to`; a message has the room's `stanza-id`. */
  readonly stanza: Element;
  readonly sender?: string;
}

/**
 * The newest `limit` (at most 1,000) messages from `since` on, oldest first, for a joining
 * occupant: no presence, subject changes or tombstones.
 */
export const readRoomHistory = defineCall<
  LogName & { limit: number; since?: number },
  RoomLogItem[]
>("archive.read-room-history");

/** One entry by its archive id. */
export const findInRoom = defineCall<LogName & { id: string }, RoomLogItem | undefined>(
  "archive.find-in-room",
);

/**
 * Erases the content of a message and its corrections for a moderator, whose occupant JID is `by`.
 * The answer is `false` if there is no such message. It can be repeated.
 */
export const tombstoneInRoom = defineCall<
  LogName & { id: string; by?: string; reason?: string },
  boolean
>("archive.tombstone-in-room");

/** Erases a room's whole log. */
export const purgeRoom = defineCall<LogName>("archive.purge-room");

/** An entry from another server's archive. */
export interface ImportedEntry {
  /** Kept as the archive id; 1 to 128 characters. */
  readonly id: string;
  /** In Unix milliseconds, and not in the future. */
  readonly time: number;
  readonly stanza: Element;
  /** For a room: the sender's real JID. */
  readonly sender?: string;
  /** For a room: whether it may be on the web. Default: no. */
  readonly published?: boolean;
}

/** Entries for the archive of `owner`, a bare JID. */
export interface ImportRequest {
  readonly kind: "account" | "room";
  readonly owner: string;
  readonly entries: readonly ImportedEntry[];
}

/**
 * Adds up to 1,000 entries to the archive of an existing account or room, oldest first. Ids that
 * are there already are skipped, so an import can be repeated. One bad entry refuses the call.
 */
export const importEntries = defineCall<
  ImportRequest,
  { added: number; skipped: number }
>("archive.import");

/** What an account wants archived. The lists hold JIDs. */
export interface ImportedPreferences {
  readonly policy?: "always" | "never" | "roster";
  readonly always: readonly string[];
  readonly never: readonly string[];
}

/** Sets the preferences of an account that has chosen none. Refuses lists that a client may not set. */
export const importPreferences = defineCall<ImportedPreferences & { owner: string }>(
  "archive.import-preferences",
);

/** A page of an account's archive, oldest first. `next` is the `after` of the following page. */
export const exportEntries = defineCall<
  { owner: string; after?: Position },
  { entries: { id: string; time: number; xml: string }[]; next?: Position }
>("archive.export");

/** Why a message's content is gone. */
export interface Removal {
  readonly kind: "retracted" | "moderated";
  readonly time: number;
  /** The moderator's nick. */
  readonly by?: string;
  readonly reason?: string;
}

/** A stored entry of a room. `peer` is the nick, and empty for the room itself. */
export interface RoomEntry extends TimelineValue {
  /**
   * A `message` has a body or an attachment. A `retraction`, `moderation` or `reaction` is about
   * another entry, and its body is only a fallback. `other` has nothing to show.
   */
  readonly kind:
    | "message"
    | "subject"
    | "presence"
    | "retraction"
    | "moderation"
    | "reaction"
    | "other";
  readonly published: boolean;
  /** An opaque name for the author, which a change of nick does not change. */
  readonly author: string;
  /** The ids that the sender gave the message, which corrections refer to. */
  readonly senderIds?: readonly string[];
  /** The first version of the message that this one corrects. */
  readonly corrects?: EntryLink;
  /** The later versions of this message, oldest first. */
  readonly corrections?: readonly EntryLink[];
  readonly repliesTo?: EntryLink;
  /** Each author's current reactions. */
  readonly reactions?: readonly Reaction[];
  /** The earlier entries that this one corrected, reacted to or erased. */
  readonly affects?: readonly Position[];
  /** If set, `xml` is a tombstone. */
  readonly removed?: Removal;
}

/** Points to another entry of the same room, which may have expired since. */
export interface EntryLink {
  readonly id: string;
  readonly position: Position;
  readonly published: boolean;
}

/** One author's reactions to a message. */
export interface Reaction {
  readonly author: string;
  readonly emoji: readonly string[];
  readonly published: boolean;
}

/** The rooms' logs; read them with a `TimelineReader`. */
export const roomLog: Timeline<RoomEntry> = {
  entries: defineTable("archive", "room-entries"),
  aliases: defineTable("archive", "room-aliases"),
  periods: defineTable("archive", "room-periods"),
  periodMs: 1000,
};

/** Every log that has had an entry, with its room's JID. */
export const roomLogs = defineTable<readonly [logId: string], string>("archive", "room-logs");

/** The length of a day in {@link roomDays}. */
export const DAY_MS = 86_400_000;

/** What a day holds. Tombstones count; reactions, retractions and `other` entries do not. */
export interface DayCounts {
  /** Published messages, subject changes and moderation notices. */
  readonly messages: number;
  /** Published joins and leaves. */
  readonly presences: number;
}

/** The days that have something published, by the time at which they start in UTC. */
export const roomDays = defineTable<readonly [logId: string, start: number], DayCounts>(
  "archive",
  "room-days",
);

/** A change to a room's log other than an append. */
export type RoomLogChange =
  & LogName
  & (
    | { readonly kind: "erased"; readonly positions: readonly Position[] }
    | { readonly kind: "imported"; readonly first: Position; readonly last: Position }
    | { readonly kind: "expired"; readonly through: Position }
    | { readonly kind: "purged" }
  );

/** How many changes {@link roomChanges} keeps. */
export const KEPT_CHANGES = 100_000;

/**
 * The latest changes, each on disk before it is acknowledged. To catch up, a follower reads those
 * after its last serial number, then each room's entries after its last position. One that is
 * more than {@link KEPT_CHANGES} behind starts over.
 */
export const roomChanges = defineTable<readonly [serial: number], RoomLogChange>(
  "archive",
  "room-changes",
);

/** A room's log has new entries on disk. It is sent at most four times a second for each log. */
export const roomLogAppended = defineTopic<LogName>("archive.room-log-appended");

/** How many published entries make a {@link roomLogGrew}. */
export const GROWTH_STEP = 500;

/** A room's log has gained enough published entries to be worth a follower's batch. */
export const roomLogGrew = defineTopic<LogName>("archive.room-log-grew");

/** There is a new record in {@link roomChanges}. */
export const roomLogChanged = defineTopic<{ serial: number; change: RoomLogChange }>(
  "archive.room-log-changed",
);
