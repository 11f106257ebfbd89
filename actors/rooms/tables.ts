/** What rooms store. */

import { defineTable } from "../contract/mod.ts";

/** A standing with a room that outlasts a visit. */
export type Affiliation = "outcast" | "none" | "member" | "admin" | "owner";

/** What an occupant may do during one visit. */
export type Role = "none" | "visitor" | "participant" | "moderator";

/** What a room's owner can set. */
export interface RoomConfig {
  readonly name: string;
  readonly description: string;
  readonly language: string;
  readonly webchatUrl: string;
  readonly public: boolean;
  readonly persistent: boolean;
  readonly membersOnly: boolean;
  readonly memberInvites: boolean;
  /** Empty for none. Owners read it back and invitations carry it, so it cannot be hashed. */
  readonly password: string;
  readonly moderated: boolean;
  readonly whois: "moderators" | "anyone";
  readonly changeSubject: boolean;
  readonly allowPm: "anyone" | "participants" | "moderators" | "none";
  /** With `none`, absent members who reserved a nick are shown too. */
  readonly presenceBroadcast: readonly Role[];
  readonly getMemberList: readonly Role[];
  /** 0 leaves it to the service. */
  readonly maxOccupants: number;
  readonly historyLength: number;
  readonly logging: boolean;
  /** The owner's word on the web log; absent while it follows the default. */
  readonly publish?: boolean;
}

/** A room's subject, and the message that set it. */
export interface Subject {
  readonly text: string;
  readonly id: string;
  readonly time: number;
  readonly nick: string;
  readonly occupantId: string;
  /** The log was on the web when it was set. */
  readonly published: boolean;
}

/** A room, without its people. */
export interface RoomRecord {
  readonly logId: string;
  /** The key that occupant ids are derived with. */
  readonly secret: string;
  readonly createdAt: number;
  /** The account or the other server whose quota it counts against. */
  readonly creator?: string;
  /** It waits for its first configuration. */
  readonly locked: boolean;
  readonly config: RoomConfig;
  readonly subject?: Subject;
  readonly avatarHashes?: readonly string[];
  /** An import made it, so a later one may add to its log. */
  readonly imported?: true;
  /** In a room from Prosody it takes the place of `secret`, so that occupants keep their ids. */
  readonly prosodySalt?: string;
}

/** What a room knows of a bare JID or a domain. */
export interface Standing {
  readonly affiliation: Affiliation;
  /** A reserved nick. */
  readonly nick?: string;
  readonly reason?: string;
}

/** Every room. A temporary one is here too, so that it outlives a restart of the actor. */
export const roomTable = defineTable<readonly [service: string, room: string], RoomRecord>(
  "rooms",
  "rooms",
);

/** Every affiliation other than `none`. */
export const standingTable = defineTable<readonly [logId: string, jid: string], Standing>(
  "rooms",
  "affiliations",
);

/** The same by user, to find them when an account is removed. The value is the room's JID. */
export const userRoomTable = defineTable<readonly [jid: string, logId: string], string>(
  "rooms",
  "user-rooms",
  { perAccount: true },
);

/** Each room's vCard, as XML. */
export const vcardTable = defineTable<readonly [logId: string], string>("rooms", "vcards");

/** Destroyed rooms whose logs are still to be erased. The value is the room's JID. */
export const purgeTable = defineTable<readonly [logId: string], string>("rooms", "purges");
