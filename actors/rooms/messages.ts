/** What other features may ask of, and hear from, the chat rooms. */

import type { Element } from "../../xmpp/element.ts";
import { defineCall, defineTopic, option, optionTypes as types } from "../contract/mod.ts";
import type { RoomConfig, Standing, Subject } from "./tables.ts";

/** `http_muc_log_default_view`, for every feature that links to a room's log. */
export const defaultViewOption = option(types.oneOf("latest"), {
  description: "Links to a room's log lead to its last day, not to its calendar",
});

/** What may be told about a room. It holds no password and no real address. */
export interface RoomFacts {
  /** The room's bare JID. */
  readonly jid: string;
  /** The key of its log. A new room under an old name has a new one. */
  readonly logId: string;
  /** Empty if the room has none, like `description` and `language`. */
  readonly name: string;
  readonly description: string;
  readonly language: string;
  /** Empty unless it was set while the room was published. */
  readonly subject: string;
  readonly webchatUrl?: string;
  /** It is public: room lists may show it. */
  readonly listed: boolean;
  /** Anyone may join: it is not members-only and has no password. */
  readonly open: boolean;
  /** Its log is on the web now. Only an open room's can be. */
  readonly published: boolean;
  /** Its joins and leaves are logged (`muc_log_presences`). */
  readonly logsPresence: boolean;
}

/** The room of this bare, normalised JID, if it exists. */
export const describeRoom = defineCall<{ room: string }, RoomFacts | undefined>("rooms.describe");

/** The rooms of a service domain that are both `listed` and `published`, by JID. */
export const publishedRooms = defineCall<{ service: string }, RoomFacts[]>("rooms.published");

/** Whether a user, by full or bare JID, is an owner or admin of a room. Call it on the service. */
export const managesRoom = defineCall<{ room: string; user: string }, boolean>("rooms.manages");

/** What a reader may see of a room's log. */
export interface LogAccess {
  readonly logId: string;
  /** The reader may see the real JIDs of authors. */
  readonly realJids: boolean;
}

/**
 * Asks whether `reader`, a full or bare JID, may query a room's archive. If not, it rejects with
 * the `StanzaError` to answer: `item-not-found` or `forbidden`.
 */
export const logAccess = defineCall<{ room: string; reader: string }, LogAccess>(
  "rooms.log-access",
);

/** A room was created, or its settings or subject changed. */
export const roomChanged = defineTopic<RoomFacts>("rooms.changed");

/** A room is gone. */
export const roomDestroyed = defineTopic<{ room: string; logId: string }>("rooms.destroyed");

/** A message with a body that a room has accepted, and has not yet logged or sent on. */
export interface AcceptedMessage {
  readonly room: string;
  /** Its stanza id in the room, which {@link messageRemoved} names. A retry has the same one. */
  readonly id: string;
  readonly stanza: Element;
  /** The author's real JID. */
  readonly sender: string;
  /** It goes to one occupant, not to the room. */
  readonly private: boolean;
}

/** Lets one feature rewrite accepted messages. No answer, or a failure, leaves one as it is. */
export const rewriteMessage = defineCall<AcceptedMessage, Element | undefined>(
  "rooms.rewrite-message",
);

/** A body is offered to {@link rewriteMessage} only if one of these holds. */
export interface RewriteThresholds {
  /** It has more UTF-16 units than this. */
  readonly length: number;
  /** It has at least this many line feeds. */
  readonly newlines: number;
  /** It starts with this. */
  readonly prefix?: string;
}

/** Answered by whoever answers {@link rewriteMessage}; asked once per service and configuration. */
export const rewriteThresholds = defineCall<{ service: string }, RewriteThresholds>(
  "rooms.rewrite-thresholds",
);

/**
 * A moderator or its author took a message back. `id` is its stanza id in the room. The room's
 * messages wait for all listeners, so those must not wait for a call to the rooms.
 */
export const messageRemoved = defineTopic<{
  room: string;
  logId: string;
  id: string;
  cause: "moderated" | "retracted";
}>("rooms.message-removed");

/** A persistent room from another server. Settings that it lacks get the service's defaults. */
export interface ImportedRoom {
  readonly config: Partial<RoomConfig>;
  /** By normalised bare JID or domain. */
  readonly standings: readonly (readonly [jid: string, Standing])[];
  readonly subject?: Pick<Subject, "text" | "nick" | "time">;
  /** As XML. */
  readonly vcard?: string;
  /** What Prosody derived the occupant ids from. */
  readonly prosodySalt?: string;
}

/**
 * Adds a room, whatever the quotas; one that exists stays as it is. The answer tells whether an
 * import made the room, and whether its old log belongs on the web.
 */
export const importRoom = defineCall<
  ImportedRoom & { jid: string },
  { imported: boolean; published: boolean }
>("rooms.import");
