/** Nodes that the server reads and writes on an account's behalf. */

import type { Element } from "../../xmpp/element.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { mayRead } from "../lib/pubsub/access.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import type { Item, NodeConfig } from "../lib/pubsub/model.ts";
import { draftNode } from "../lib/pubsub/nodes.ts";
import type { Draft } from "../lib/pubsub/ties.ts";

/** A node as it is, or a new one with these settings. */
export function nodeToEdit(home: Home, name: string, settings?: Partial<NodeConfig>): Draft {
  const node = home.nodes.get(name);
  return node ? { node, changes: [] } : draftNode(home, name, settings);
}

/** An item that the account itself publishes. */
export function ownItem(home: Home, id: string, payload: Element, time = Date.now()): Item {
  return { id, payload: serialize(payload, ""), publisher: home.address, time };
}

/** The element in an item. */
export function contentOf(item: Item | undefined): Element | undefined {
  return item?.payload ? parseElement(item.payload, "") : undefined;
}

/** Whether a node exists and a bare JID may read it. */
export async function isReadable(home: Home, name: string, asker: string): Promise<boolean> {
  const node = home.nodes.get(name);
  return node !== undefined && await mayRead(home, node, asker);
}

/** Whether a node exists and anybody may read it. */
export function isOpen(home: Home, name: string): boolean {
  return home.nodes.get(name)?.config.access_model === "open";
}
