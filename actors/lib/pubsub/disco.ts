/** Discovering nodes and items (XEP-0060 §5.2 to §5.5). */

import { Buffer } from "node:buffer";
import { formatDateTime } from "../../../xmpp/datetime.ts";
import { type Element, xml } from "../../../xmpp/element.ts";
import { buildForm } from "../../../xmpp/forms.ts";
import { readPaging } from "../../../xmpp/paging.ts";
import { obstacleFor, refusalFor } from "./access.ts";
import { formValues } from "./config.ts";
import { noSuchNode } from "./errors.ts";
import type { Home } from "./homes.ts";
import { slotsOf } from "./items.ts";
import { DISCO_INFO_NS, DISCO_ITEMS_NS, type Node, PUBSUB_NS } from "./model.ts";
import { cut } from "./pages.ts";

const PUBLIC_SETTINGS = [
  "title",
  "description",
  "type",
  "access_model",
  "publish_model",
  "max_items",
] as const;

/** The nodes that a bare JID may read, or ask to. */
export async function visibleNodes(home: Home, asker: string): Promise<Node[]> {
  const nodes = [...home.nodes.values()];
  const visible = await Promise.all(nodes.map((node) => isVisible(home, node, asker)));
  return nodes.filter((_, index) => visible[index]).sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Answers disco#info for a node. */
export async function nodeInfo(home: Home, asker: string, name: string): Promise<Element> {
  const node = await visibleNode(home, asker, name);
  const fields = [
    ...PUBLIC_SETTINGS.map((it) => ({ var: `pubsub#${it}`, values: formValues(node.config[it]) })),
    { var: "pubsub#creation_date", values: [formatDateTime(node.created)] },
  ];
  return xml(
    "query",
    { xmlns: DISCO_INFO_NS, node: name },
    xml("identity", { category: "pubsub", type: "leaf" }),
    xml("feature", { var: PUBSUB_NS }),
    buildForm({ type: "result", formType: `${PUBSUB_NS}#meta-data`, fields }),
  );
}

/** Answers disco#items: with the items of the node that it names, or else with the nodes. */
export async function discoItems(home: Home, asker: string, query: Element): Promise<Element> {
  const { address: jid } = home;
  const name = query.attrs.node || undefined;
  const entries = new Map<string, Element>();
  if (name === undefined) {
    for (const { name: node, config } of await visibleNodes(home, asker)) {
      entries.set(node, xml("item", { jid, node, name: config.title || undefined }));
    }
  } else {
    const node = await visibleNode(home, asker, name);
    const obstacle = await obstacleFor(home, node, asker);
    if (obstacle) throw refusalFor(node, obstacle);
    for (const { id } of await slotsOf(home, node)) entries.set(id, xml("item", { jid, name: id }));
  }
  const slots = Array.from(entries, ([id, { attrs }]) => ({
    id,
    bytes: Buffer.byteLength(Object.values(attrs).join()),
  }));
  const { ids, set } = cut(slots, readPaging(query));
  return xml("query", { xmlns: DISCO_ITEMS_NS, node: name }, ids.map((id) => entries.get(id)), set);
}

async function visibleNode(home: Home, asker: string, name: string): Promise<Node> {
  const node = home.nodes.get(name);
  if (node && await isVisible(home, node, asker)) return node;
  throw noSuchNode(name);
}

async function isVisible(home: Home, node: Node, asker: string): Promise<boolean> {
  const obstacle = await obstacleFor(home, node, asker);
  return obstacle === undefined || obstacle === "not-subscribed";
}
