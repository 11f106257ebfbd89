/** Roster items and subscription stanzas as XML. */

import { children, type Element, text, xml } from "../../xmpp/element.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { RosterItem } from "./messages.ts";
import type { SubscriptionType } from "./states.ts";

/** The namespace of roster queries. */
export const ROSTER_NS = "jabber:iq:roster";

/** What a roster set asks for. A client has no say in the subscription state. */
export interface RosterSet {
  readonly contact: string;
  readonly remove: boolean;
  readonly name?: string;
  readonly groups: readonly string[];
}

/** The options that bound one item. */
export interface ItemLimits {
  readonly roster_max_groups: number;
  readonly roster_max_name_length: number;
}

/** Reads a roster set, or throws the error that RFC 6121 §2.3.3 names. */
export function readRosterSet(query: Element | undefined, limits: ItemLimits): RosterSet {
  const items = children(query, "item");
  if (items.length !== 1) {
    refuse("bad-request", `a roster set must hold one item, got ${items.length}`);
  }
  const { jid, name, subscription } = items[0].attrs;
  if (jid === undefined) refuse("bad-request", "the item must have a jid");
  const contact = parseJid(jid)?.full;
  if (!contact) refuse("jid-malformed", "the item's jid must be an XMPP address");
  if (subscription === "remove") return { contact, remove: true, groups: [] };

  const groups = children(items[0], "group").map(text);
  const { roster_max_groups: maxGroups, roster_max_name_length: maxLength } = limits;
  if (new Set(groups).size < groups.length) refuse("bad-request", "a group is named twice");
  if (groups.includes("")) refuse("not-acceptable", "a group must have a name");
  if (groups.length > maxGroups) {
    refuse("not-acceptable", `a contact can be in ${maxGroups} groups, got ${groups.length}`);
  }
  for (const label of [name ?? "", ...groups]) {
    const length = [...label].length;
    if (length > maxLength) {
      refuse("not-acceptable", `a name can have ${maxLength} characters, got ${length}`);
    }
  }
  return { contact, remove: false, name: name || undefined, groups };
}

function refuse(condition: StanzaError["condition"], reason: string): never {
  throw new StanzaError(condition, { text: `Cannot change the roster: ${reason}` });
}

/** A `<query/>` with these items; `undefined` stands for a removed one. */
export function rosterQuery(
  version: string,
  items: Iterable<readonly [string, RosterItem | undefined]>,
): Element {
  const content = Array.from(items, ([jid, item]) => itemElement(jid, item));
  return xml("query", { xmlns: ROSTER_NS, ver: version }, content);
}

function itemElement(jid: string, item: RosterItem | undefined): Element {
  return xml(
    "item",
    {
      xmlns: ROSTER_NS,
      jid,
      name: item?.name,
      subscription: item?.subscription ?? "remove",
      ask: item?.ask && "subscribe",
      approved: item?.approved && "true",
    },
    item?.groups.map((group) => xml("group", { xmlns: ROSTER_NS }, group)),
  );
}

/** A subscription stanza that the server sends for an account. */
export function subscriptionStanza(type: SubscriptionType, from: string, to: string): Element {
  return xml("presence", { type, from, to });
}
