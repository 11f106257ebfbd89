/** What the feature that registers accounts, and others, may know of invitations. */

import { defineCall, defineTable, defineTopic } from "../contract/mod.ts";

/** What an invitation allows. */
export interface InvitationTerms {
  readonly host: string;
  /** The only account that it can make. */
  readonly jid?: string;
  /** The account that asked for it. Absent if an operator did. */
  readonly inviter?: string;
  /**
   * The invitee and the inviter become contacts: on `registration`, or also on a subscription
   * request that carries the token (`either`), or only on that (`request`), with no account made.
   */
  readonly contact?: "registration" | "either" | "request";
  readonly note?: string;
}

/** An invitation. Times are in Unix milliseconds. */
export interface Invitation extends InvitationTerms {
  /** The start of `hash`. It may be shown, as it opens nothing. */
  readonly id: string;
  /** The SHA-256 of the token, which itself is kept nowhere. */
  readonly hash: string;
  readonly created: number;
  readonly expires: number;
}

/** Invitations by id. One that is in the accounts' `spentInvitations` has been used. */
export const invitations = defineTable<[id: string], Invitation>("invites", "invitations");

/** The names that invitations keep free. */
export const reservedNames = defineTable<[jid: string], { id: string; expires: number }>(
  "invites",
  "names",
);

/** A connection that has not logged in showed a valid token, and may now register. */
export const invitationPresented = defineTopic<{ connection: string; id: string }>(
  "invites.presented",
);

/** What is handed to the invitee. */
export interface InvitationLinks {
  readonly id: string;
  /** The `xmpp:` URI. */
  readonly uri: string;
  /** The landing page, if the server has a web address. */
  readonly url?: string;
  readonly expires: number;
}

/** Makes an invitation. Rejects with a `StanzaError` whose text says why not. */
export const createInvitation = defineCall<
  InvitationTerms & { readonly lifetimeMs?: number },
  InvitationLinks
>("invites.create");
