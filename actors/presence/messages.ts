/** What other features may know of presence, beyond what `context.sessions` shows. */

import { defineCall, defineTopic } from "../contract/mod.ts";

/** The namespace of XEP-0012. */
export const LAST_ACTIVITY_NS = "jabber:iq:last";

/** Available presence that a session sent to one address, and has not taken back. */
export interface DirectedPresence {
  /** The session's full JID. */
  readonly from: string;
  /** As it was addressed: a bare or a full JID. */
  readonly to: string;
}

/** Directed presence began or ended. The stanza that begins it waits for all listeners. */
export const directedPresenceChanged = defineTopic<DirectedPresence & { outstanding: boolean }>(
  "presence.directed-changed",
);

/** The directed presence that the sessions of an account (a bare JID) have outstanding. */
export const directedPresenceOf = defineCall<{ owner: string }, DirectedPresence[]>(
  "presence.directed-of",
);

/** A session sent initial presence. `first` if no other session of its account was available. */
export const becameAvailable = defineTopic<{ jid: string; first: boolean }>(
  "presence.became-available",
);

/**
 * Sends one contact the `current` presence of an account's sessions, or `unavailable` from each.
 * Only a subscriber gets the first; whoever has directed presence also gets the second, which ends
 * it. The stanzas meet the `inbound` and `remote` filters, maybe after the call has answered.
 * It may wait for those filters, so they must not wait for it.
 */
export const sendPresence = defineCall<
  { owner: string; contact: string; presence: "current" | "unavailable" }
>("presence.send");
