/** Affiliations and subscriptions on disk. */

import { bareOf } from "../../../xmpp/jid.ts";
import { type Change, put, remove } from "../../contract/mod.ts";
import { quote, refusal } from "./errors.ts";
import type { Home } from "./homes.ts";
import type { Affiliation, Node, SubscriptionState } from "./model.ts";

/** One address's subscription to a node. */
export interface Subscription {
  readonly node: string;
  readonly jid: string;
  readonly state: SubscriptionState;
}

/** A node as it will be, and what to commit with it. */
export interface Draft {
  readonly node: Node;
  readonly changes: readonly Change[];
}

/** A draft with these bare JIDs affiliated anew. */
export function withAffiliations(
  home: Home,
  { node, changes }: Draft,
  edits: ReadonlyMap<string, Affiliation | "none">,
): Draft {
  const { ties } = home.realm.tables;
  const affiliations = new Map(node.affiliations);
  const all = [...changes];
  for (const [jid, affiliation] of edits) {
    const key: [string, string, string, string] = [jid, home.address, node.name, ""];
    if (affiliation === "none") affiliations.delete(jid);
    else affiliations.set(jid, affiliation);
    all.push(affiliation === "none" ? remove(ties, key) : put(ties, key, true));
  }
  const limit = home.limits.affiliations;
  if (affiliations.size > Math.max(limit, node.affiliations.length)) {
    const text = `Cannot change ${quote(node.name)}: a node can have ${limit} affiliations`;
    throw refusal("policy-violation", text);
  }
  return { node: { ...node, affiliations: [...affiliations] }, changes: all };
}

/** A draft with these addresses subscribed anew. The draft must not change subscriptions yet. */
export async function withSubscriptions(
  home: Home,
  { node, changes }: Draft,
  edits: ReadonlyMap<string, SubscriptionState | "none">,
): Promise<Draft> {
  const { subscriptions, ties } = home.realm.tables;
  const all = [...changes];
  let count = node.subscriptionCount;
  await Promise.all(Array.from(edits, async ([jid, state]) => {
    if (await subscriptionOf(home, node, jid)) count--;
    const key: [string, string, string] = [home.address, node.name, jid];
    if (state === "none") {
      all.push(remove(subscriptions, key), remove(ties, [bareOf(jid), ...key]));
      return;
    }
    count++;
    all.push(put(subscriptions, key, state), put(ties, [bareOf(jid), ...key], true));
  }));
  const limit = home.limits.subscriptions;
  if (count > Math.max(limit, node.subscriptionCount)) {
    const text = `Cannot subscribe to ${quote(node.name)}: a node can have ${limit} subscriptions`;
    throw refusal("policy-violation", text, "too-many-subscriptions", "wait");
  }
  return { node: { ...node, subscriptionCount: count }, changes: all };
}

/** Stores a node with these addresses subscribed anew. */
export async function saveSubscriptions(
  home: Home,
  node: Node,
  edits: ReadonlyMap<string, SubscriptionState | "none">,
): Promise<Node> {
  const draft = await withSubscriptions(home, { node, changes: [] }, edits);
  return await home.save(draft.node, draft.changes);
}

/** The state of exactly this address. */
export async function subscriptionOf(
  home: Home,
  node: Node,
  jid: string,
): Promise<SubscriptionState | undefined> {
  const { context, tables } = home.realm;
  if (node.subscriptionCount === 0) return undefined;
  return await context.store.get(tables.subscriptions, [home.address, node.name, jid]);
}

/** All subscriptions to a node. */
export async function subscriptionsTo(home: Home, node: Node): Promise<Subscription[]> {
  const { context, tables } = home.realm;
  if (node.subscriptionCount === 0) return [];
  const entries = await context.store.scan(tables.subscriptions, {
    prefix: [home.address, node.name],
  });
  return entries.map(({ key, value }) => ({ node: node.name, jid: key[2], state: value }));
}

/** The subscriptions of a bare JID and its resources, to one node or to all of the home. */
export async function subscriptionsOf(
  home: Home,
  bareJid: string,
  name?: string,
): Promise<Subscription[]> {
  const { context: { store }, tables } = home.realm;
  const ties = await store.scan(tables.ties, {
    prefix: name === undefined ? [bareJid, home.address] : [bareJid, home.address, name],
  });
  const found = await Promise.all(ties.map(async (tie) => {
    const [, address, node, jid] = tie.key;
    const state = jid && await store.get(tables.subscriptions, [address, node, jid]);
    return state ? [{ node, jid, state }] : [];
  }));
  return found.flat();
}

/** Edits that end subscriptions or affiliations. */
export function endings(jids: readonly string[]): Map<string, "none"> {
  return new Map(jids.map((jid) => [jid, "none"]));
}
