/** Tells subscribers what happens to a node. */

import { delayElement } from "../../../xmpp/datetime.ts";
import { type Element, xml } from "../../../xmpp/element.ts";
import { randomId } from "../../../xmpp/ids.ts";
import { bareOf } from "../../../xmpp/jid.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import { mayRead } from "./access.ts";
import type { Home } from "./homes.ts";
import { lastItem } from "./items.ts";
import { EVENT_NS, type Item, type Node } from "./model.ts";
import { subscriptionsTo } from "./ties.ts";

/** An `<item/>`, in the namespace of whatever it is put in. */
export function itemElement(home: Home, node: Node, item: Item, withPayload = true): Element {
  const payload = withPayload && item.payload !== "" && parseElement(item.payload, "");
  return xml("item", { id: item.id, publisher: shownPublisher(home, node, item) }, payload);
}

function shownPublisher(home: Home, node: Node, item: Item): string | undefined {
  const { itemreply } = node.config;
  if (itemreply !== "owner") return itemreply === "publisher" ? item.publisher : undefined;
  return node.affiliations.find(([, affiliation]) => affiliation === "owner")?.[0] ?? home.address;
}

/** The content of the event for a published item. */
export function publication(home: Home, node: Node, item: Item): Element {
  const element = itemElement(home, node, item, node.config.deliver_payloads);
  return xml("items", { node: node.name }, element);
}

/** The content of the event for retracted items. */
export function retraction(node: Node, ids: readonly string[]): Element {
  return xml("items", { node: node.name }, ids.map((id) => xml("retract", { id })));
}

/** A message with an event, and no recipient yet. */
export function eventMessage(home: Home, node: Node, content: Element, extra?: Element): Element {
  return xml(
    "message",
    { from: home.address, type: node.config.notification_type, id: randomId() },
    xml("event", { xmlns: EVENT_NS }, content),
    extra,
  );
}

/** Who gets a node's events. Access is checked each time, since rosters and settings change. */
export async function audienceOf(home: Home, node: Node): Promise<string[]> {
  if (!node.config.deliver_notifications) return [];
  const listeners = await home.realm.listeners?.(home.address, node.name) ?? [];
  const listening = new Set(listeners.map(bareOf));
  const candidates = new Set(listeners);
  for (const { jid, state } of await subscriptionsTo(home, node)) {
    // XEP-0163 §4.3.2: where the interested devices are known, they stand in for the bare JID.
    if (state === "subscribed" && !listening.has(jid)) candidates.add(jid);
  }
  const jids = [...candidates];
  const allowed = await Promise.all(jids.map((jid) => mayRead(home, node, bareOf(jid))));
  return jids.filter((_, index) => allowed[index]);
}

/** Sends each of some events to a node's audience. */
export async function announce(home: Home, node: Node, ...contents: Element[]): Promise<void> {
  const audience = await audienceOf(home, node);
  if (audience.length === 0) return;
  for (const content of contents) {
    home.realm.context.multicast(eventMessage(home, node, content), audience);
  }
}

/** Sends the newest item, if any, to somebody who may read it. */
export async function sendLastItem(home: Home, node: Node, to: string): Promise<void> {
  const item = node.config.deliver_notifications && await lastItem(home, node);
  if (!item) return;
  const message = eventMessage(home, node, publication(home, node, item), delayElement(item.time));
  home.realm.context.multicast(message, [to]);
}
