/** The subscription state machine of RFC 6121 Appendix A, as one owner's server sees it. */

import { contactSeesOwner, ownerSeesContact, type RosterItem } from "./messages.ts";

/** The presence types that manage subscriptions. */
export const SUBSCRIPTION_TYPES = [
  "subscribe",
  "subscribed",
  "unsubscribe",
  "unsubscribed",
] as const;

/** A presence type that manages subscriptions. */
export type SubscriptionType = typeof SUBSCRIPTION_TYPES[number];

/** All that an owner has on one contact. */
export interface Relation {
  readonly item?: RosterItem;
  /** The contact's request waits for an answer. */
  readonly pending: boolean;
}

/** What a stanza does. */
export interface Step {
  readonly next: Relation;
  /** It is routed to the contact, or delivered to the owner. */
  readonly passes: boolean;
  /** The server answers `subscribed` for the owner. */
  readonly approves?: boolean;
}

interface Flags {
  readonly to: boolean;
  readonly from: boolean;
  readonly ask: boolean;
  readonly approved: boolean;
  readonly pending: boolean;
}

/** The owner sends a stanza to the contact (A.2, and §3.4 for pre-approval). */
export function outboundStep(relation: Relation, type: SubscriptionType): Step {
  const { to, from, pending } = flagsOf(relation);
  switch (type) {
    case "subscribe":
      return { next: changed(relation, { ask: !to }), passes: true };
    case "unsubscribe":
      return { next: changed(relation, { to: false, ask: false }), passes: true };
    case "subscribed":
      if (pending) return { next: changed(relation, { from: true, pending: false }), passes: true };
      return { next: changed(relation, { approved: !from }), passes: false };
    case "unsubscribed":
      return {
        next: changed(relation, { from: false, pending: false, approved: false }),
        passes: from || pending,
      };
  }
}

/** The contact's stanza arrives for the owner (A.3). */
export function inboundStep(relation: Relation, type: SubscriptionType): Step {
  const { to, from, ask, approved, pending } = flagsOf(relation);
  switch (type) {
    case "subscribe":
      if (from || approved) {
        const next = changed(relation, { from: true, approved: false });
        return { next, passes: false, approves: true };
      }
      return { next: changed(relation, { pending: true }), passes: !pending };
    case "unsubscribe":
      return { next: changed(relation, { from: false, pending: false }), passes: from || pending };
    case "subscribed":
      return { next: changed(relation, { to: to || ask, ask: false }), passes: ask };
    case "unsubscribed":
      return { next: changed(relation, { to: false, ask: false }), passes: to || ask };
  }
}

/** The relation without any subscription, request or pre-approval. The name and groups stay. */
export function severed(relation: Relation): Relation {
  return changed(relation, { to: false, from: false, ask: false, approved: false, pending: false });
}

/** Whether there is any subscription, request or pre-approval. */
export function hasTies(relation: Relation): boolean {
  return Object.values(flagsOf(relation)).includes(true);
}

function flagsOf({ item, pending }: Relation): Flags {
  return {
    to: ownerSeesContact(item),
    from: contactSeesOwner(item),
    ask: item?.ask ?? false,
    approved: item?.approved ?? false,
    pending,
  };
}

/** Keeps the very same `item` if nothing in it changes, and makes none just for a request. */
function changed(relation: Relation, changes: Partial<Flags>): Relation {
  const old = flagsOf(relation);
  const { to, from, ask, approved, pending } = { ...old, ...changes };
  if (to === old.to && from === old.from && ask === old.ask && approved === old.approved) {
    return { item: relation.item, pending };
  }
  const seen = from ? "from" : "none";
  const seeing = from ? "both" : "to";
  const item: RosterItem = {
    subscription: to ? seeing : seen,
    ask: ask || undefined,
    approved: approved || undefined,
    name: relation.item?.name,
    groups: relation.item?.groups ?? [],
  };
  return { item, pending };
}
