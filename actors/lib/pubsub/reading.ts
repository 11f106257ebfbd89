/** Fetching items (XEP-0060 §6.5). */

import { children, type Element, xml } from "../../../xmpp/element.ts";
import { readPaging } from "../../../xmpp/paging.ts";
import { nodeOf, obstacleFor, refusalFor } from "./access.ts";
import { quote, refusal } from "./errors.ts";
import { itemElement } from "./events.ts";
import { itemsOf, slotsOf } from "./items.ts";
import { type Node, PUBSUB_NS, type Slot } from "./model.ts";
import { cut } from "./pages.ts";
import type { Request } from "./realm.ts";

export async function fetchItems(request: Request): Promise<Element> {
  const { home, asker, pubsub } = request;
  const node = nodeOf(request);
  const obstacle = await obstacleFor(home, node, asker);
  if (obstacle) throw refusalFor(node, obstacle);
  const { ids, set } = cut(await wantedSlots(request, node), readPaging(pubsub));
  const items = (await itemsOf(home, node, ids)).map((item) => itemElement(home, node, item));
  return xml("pubsub", { xmlns: PUBSUB_NS }, xml("items", { node: node.name }, items), set);
}

async function wantedSlots({ home, action }: Request, node: Node): Promise<Slot[]> {
  const ids = new Set(children(action, "item").map(({ attrs }) => attrs.id));
  if (ids.size > 0) return (await slotsOf(home, node)).filter(({ id }) => ids.has(id));
  const newest = action.attrs.max_items;
  if (newest === undefined) return await slotsOf(home, node);
  if (!/^\d+$/.test(newest) || Number(newest) < 1) {
    throw refusal("bad-request", `Cannot fetch ${quote(newest)} items: ask for 1 or more`);
  }
  return await slotsOf(home, node, Math.min(Number(newest), node.itemCount));
}
