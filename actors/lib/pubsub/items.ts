/** A node's items on disk. */

import { Buffer } from "node:buffer";
import { type Change, type Entry, put, remove } from "../../contract/mod.ts";
import { LruMap } from "../lru.ts";
import { quote, refusal } from "./errors.ts";
import type { Home } from "./homes.ts";
import type { Item, Node, Slot } from "./model.ts";

/** With its wrapping, it still fits the stanzas that other servers take by default. */
export const MAX_ITEM_BYTES = 480 * 1024;
/** Of an item id or a node name. */
export const MAX_NAME_LENGTH = 1024;

const MAX_CACHED_LENGTH = 2048;

/** Every login asks for these. A changed node is another object, so nothing here gets stale. */
const lastItems = new LruMap<Node, Item>(20_000);

/** What to do to a node's items at once. */
export interface ItemEdit {
  /** Oldest first. */
  readonly publish?: readonly Item[];
  readonly retract?: readonly string[];
}

/** The item with this id. */
export function itemOf(home: Home, node: Node, id: string): Promise<Item | undefined> {
  const { context, tables } = home.realm;
  return context.store.get(tables.items, [home.address, node.name, id]);
}

/** The items with these ids, in that order, less those that do not exist. */
export async function itemsOf(home: Home, node: Node, ids: readonly string[]): Promise<Item[]> {
  const items = await Promise.all(ids.map((id) => itemOf(home, node, id)));
  return items.filter((item) => item !== undefined);
}

/** The ids and sizes of a node's items, or of its `newest` few, oldest first. */
export async function slotsOf(home: Home, node: Node, newest?: number): Promise<Slot[]> {
  const { context, tables } = home.realm;
  if (node.itemCount === 0) return [];
  const entries = await context.store.scan(tables.order, {
    prefix: [home.address, node.name],
    reverse: true,
    limit: newest,
  });
  return entries.map(({ value }) => value).reverse();
}

/** All items of a node, oldest first. */
export async function allItems(home: Home, node: Node): Promise<Item[]> {
  return await itemsOf(home, node, (await slotsOf(home, node)).map(({ id }) => id));
}

/** The newest item. */
export async function lastItem(home: Home, node: Node): Promise<Item | undefined> {
  const known = lastItems.get(node);
  if (known) return known;
  const [slot] = await slotsOf(home, node, 1);
  const item = slot && await itemOf(home, node, slot.id);
  if (item && item.payload.length <= MAX_CACHED_LENGTH) lastItems.set(node, item);
  return item;
}

/** Throws unless an item is of a size that can be stored and sent. */
export function checkItem(item: Item): void {
  if (item.id === "" || item.id.length > MAX_NAME_LENGTH) {
    const text = `Cannot publish ${quote(item.id)}: an id has 1 to ${MAX_NAME_LENGTH} characters`;
    throw refusal("not-acceptable", text);
  }
  if (bytesOf(item) > MAX_ITEM_BYTES) {
    const text = `Cannot publish ${quote(item.id)}: an item can have ${MAX_ITEM_BYTES} bytes`;
    throw refusal("not-acceptable", text, "payload-too-big");
  }
}

/**
 * Stores a node, which may be new or have new settings, and edits its items: all or nothing.
 * Old items go if `max_items` or `persist_items` leave no room for them.
 */
export async function saveItems(
  home: Home,
  node: Node,
  { publish = [], retract = [] }: ItemEdit = {},
  also: readonly Change[] = [],
): Promise<Node> {
  const { tables } = home.realm;
  const { address } = home;
  publish.forEach(checkItem);
  const room = roomIn(node);
  const distinct = [...new Map(publish.map((item) => [item.id, item])).values()];
  const added = distinct.slice(Math.max(0, distinct.length - room));
  const going = await leavers(home, node, new Set([...retract, ...distinct.map(({ id }) => id)]), {
    keep: room - added.length,
  });

  const itemCount = node.itemCount - going.size + added.length;
  const limit = home.limits.items;
  if (itemCount > limit && itemCount > node.itemCount) {
    const text = `Cannot publish to ${quote(node.name)}: a node can hold ${limit} items`;
    throw refusal("conflict", text, "node-full");
  }

  const changes = [...also];
  const addedIds = new Set(added.map(({ id }) => id));
  let { itemBytes, nextPosition } = node;
  for (const [position, { id, bytes }] of going) {
    itemBytes -= bytes;
    changes.push(remove(tables.order, [address, node.name, position]));
    if (!addedIds.has(id)) changes.push(remove(tables.items, [address, node.name, id]));
  }
  for (const item of added) {
    const position = nextPosition++;
    const bytes = bytesOf(item);
    itemBytes += bytes;
    changes.push(
      put(tables.order, [address, node.name, position], { id: item.id, bytes }),
      put(tables.items, [address, node.name, item.id], { ...item, position }),
    );
  }
  lastItems.delete(node);
  return await home.save({ ...node, itemCount, itemBytes, nextPosition }, changes);
}

/** The changes that remove all items of a node. */
export async function itemRemovals(home: Home, node: Node): Promise<Change[]> {
  const { tables } = home.realm;
  return (await oldest(home, node, node.itemCount)).flatMap(({ key, value }) => [
    remove(tables.order, key),
    remove(tables.items, [home.address, node.name, value.id]),
  ]);
}

function roomIn({ config }: Node): number {
  if (!config.persist_items) return 0;
  return config.max_items === "max" ? Infinity : config.max_items;
}

/** By position: the items with these ids, and the oldest of the rest beyond `keep`. */
async function leavers(
  home: Home,
  node: Node,
  ids: ReadonlySet<string>,
  { keep }: { keep: number },
): Promise<Map<number, Slot>> {
  const { context, tables } = home.realm;
  const going = new Map<number, Slot>();
  if (node.itemCount === 0) return going;
  const named = [...ids].map((id) =>
    context.store.get(tables.items, [home.address, node.name, id])
  );
  for (const item of await Promise.all(named)) {
    if (item) going.set(item.position, { id: item.id, bytes: bytesOf(item) });
  }
  const total = node.itemCount - keep;
  if (going.size >= total) return going;
  for (const { key, value } of await oldest(home, node, total)) {
    if (going.size < total) going.set(key[2], value);
  }
  return going;
}

async function oldest(
  home: Home,
  node: Node,
  limit: number,
): Promise<Entry<[string, string, number], Slot>[]> {
  const { context, tables } = home.realm;
  if (limit === 0) return [];
  return await context.store.scan(tables.order, { prefix: [home.address, node.name], limit });
}

function bytesOf({ id, payload }: Item): number {
  return Buffer.byteLength(id) + Buffer.byteLength(payload);
}
