/** What other features may know of an account's nodes, vCard and private XML. */

import { defineCall, defineTable, defineTopic } from "../contract/mod.ts";
import type { ImportReport, NodeData } from "../lib/pubsub/model.ts";

/** An account's current avatar. */
export interface Avatar {
  /** Its SHA-1, in hex. */
  readonly hash: string;
  /** Strangers may fetch it. */
  readonly public: boolean;
}

/** The accounts that have an avatar. */
export const avatars = defineTable<[owner: string], Avatar>("pep", "avatars", { perAccount: true });

/** A record of {@link avatars} changed. Listeners must not wait for a call to this feature. */
export const avatarChanged = defineTopic<{ owner: string; avatar?: Avatar }>("pep.avatar-changed");

/** The nodes of an account that somebody may see. Both are bare JIDs. */
export const listNodes = defineCall<
  { owner: string; asker: string },
  { node: string; name?: string }[]
>("pep.list-nodes");

/** All that an account keeps here. XML is one element as text that declares its namespace. */
export interface PersonalData {
  /** A `storage:bookmarks` node is imported as bookmarks. */
  readonly nodes?: readonly NodeData[];
  /** A `<vCard xmlns="vcard-temp"/>`. Its photo becomes the avatar, unless there is one. */
  readonly vcard?: string;
  /** The children of private XML queries. `storage:bookmarks` is imported as bookmarks. */
  readonly privateXml?: readonly string[];
}

/**
 * Adds data to an existing account. What the account has already stays, so it can be repeated, or
 * done in parts. What is invalid or over a quota is left out, and reported.
 */
export const importPersonalData = defineCall<PersonalData & { owner: string }, ImportReport>(
  "pep.import",
);

/** All of an account's data, in the form that {@link importPersonalData} takes. */
export const exportPersonalData = defineCall<{ owner: string }, PersonalData>("pep.export");
