/** What other features may know of rosters. `actors/lib/roster-cache.ts` keeps them in memory. */

import { defineCall, defineTable, defineTopic } from "../contract/mod.ts";

/** `to`: the owner sees the contact's presence. `from`: the contact sees the owner's. */
export type Subscription = "none" | "to" | "from" | "both";

/** A contact in a roster. */
export interface RosterItem {
  readonly subscription: Subscription;
  /** The owner has asked to see the contact's presence, and has no answer yet. */
  readonly ask?: true;
  /** The owner has approved a request that the contact has yet to make. */
  readonly approved?: true;
  readonly name?: string;
  readonly groups: readonly string[];
}

/** Every roster, keyed by the owner's bare JID and the contact's JID. */
export const rosterItems = defineTable<[owner: string, contact: string], RosterItem>(
  "roster",
  "items",
  { perAccount: true },
);

/** A request to see the owner's presence that the owner has not answered. */
export interface PendingRequest {
  /** When it arrived, in Unix milliseconds. */
  readonly time: number;
  /** The `<presence type="subscribe"/>`, serialised. */
  readonly stanza: string;
}

/** Unanswered requests. Whoever asks need not be in the owner's roster. */
export const pendingRequests = defineTable<[owner: string, contact: string], PendingRequest>(
  "roster",
  "requests",
  { perAccount: true },
);

/** What changed between an owner and one contact. */
export interface RosterChange {
  readonly owner: string;
  readonly contact: string;
  /** Absent if the contact was not in the roster. */
  readonly before?: RosterItem;
  /** Absent if the contact is not in the roster now. */
  readonly after?: RosterItem;
  /** Whether a request from the contact now waits for an answer. */
  readonly pending: boolean;
}

/**
 * An item or a pending request changed. It is on disk, and is acknowledged once all listeners are
 * done, so a listener must not wait for a call to the roster. One owner's changes come in order;
 * after a crash the last may come again. Removing an account emits one for each of its contacts.
 */
export const rosterChanged = defineTopic<RosterChange>("roster.changed");

/**
 * Acts as if the owner had sent `unsubscribed` to the contact (both bare JIDs): ends the contact's
 * subscription, or refuses its request, or withdraws its pre-approval. Answers whether there was
 * one. It does not wait for delivery, so a filter may call it.
 */
export const cancelSubscription = defineCall<{ owner: string; contact: string }, boolean>(
  "roster.cancel-subscription",
);

/**
 * Acts as if the owner had sent this to the contact (both bare JIDs), so `subscribed` without a
 * request pre-approves one. It does not wait for delivery.
 */
export const sendSubscriptionFor = defineCall<
  { owner: string; contact: string; type: "subscribe" | "subscribed" }
>("roster.send-subscription");

/** A whole roster, as imported and exported. */
export interface RosterData {
  readonly items?: readonly (RosterItem & { readonly jid: string })[];
  readonly requests?: readonly (Partial<PendingRequest> & { readonly jid: string })[];
}

/**
 * Adds contacts and requests to an existing account, without a word to the contacts. Those that it
 * has already stay, so it can be repeated. What is invalid or over a quota is left out, with one
 * sentence each in `problems`.
 */
export const importRoster = defineCall<RosterData & { owner: string }, { problems: string[] }>(
  "roster.import",
);

/** An account's roster, in the form that {@link importRoster} takes. */
export const exportRoster = defineCall<{ owner: string }, RosterData>("roster.export");

/** Whether the contact may see the owner's presence. */
export function contactSeesOwner(item: RosterItem | undefined): boolean {
  return item?.subscription === "from" || item?.subscription === "both";
}

/** Whether the owner may see the contact's presence. */
export function ownerSeesContact(item: RosterItem | undefined): boolean {
  return item?.subscription === "to" || item?.subscription === "both";
}
