/** Importing and exporting whole nodes. Nobody is notified. */

import { parseJid } from "../../../xmpp/jid.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { StanzaError } from "../../../xmpp/stanza.ts";
import { messageOf } from "../../contract/mod.ts";
import { formValues, readSettings } from "./config.ts";
import { quote, refusal } from "./errors.ts";
import type { Home } from "./homes.ts";
import { allItems, itemsOf, saveItems } from "./items.ts";
import { AFFILIATIONS, type Item, type Node, type NodeData } from "./model.ts";
import { draftNode } from "./nodes.ts";
import { subscriptionsTo, withAffiliations, withSubscriptions } from "./ties.ts";

/** Runs one step of an import. If its data is refused, notes why and lets the import go on. */
export async function attempt(
  problems: string[],
  what: string,
  step: () => Promise<unknown>,
): Promise<void> {
  try {
    await step();
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error;
    problems.push(`Left out ${what}. ${error.message}`);
  }
}

/**
 * Adds a node, or adds to one that exists: all of it or nothing. Settings, affiliations,
 * subscriptions and items that are there already stay, so doing it again changes nothing.
 */
export async function importNode(home: Home, data: NodeData): Promise<void> {
  const existing = home.nodes.get(data.name);
  let draft = existing
    ? { node: existing, changes: [] } as const
    : draftNode(home, data.name, readSettings(home, Object.entries(data.config ?? {})));

  const affiliated = new Set([home.address, ...draft.node.affiliations.map(([jid]) => jid)]);
  const affiliations = (data.affiliations ?? [])
    .filter(({ affiliation }) => AFFILIATIONS.includes(affiliation))
    .map(({ jid, affiliation }) => [addressOf(jid).bare, affiliation] as const)
    .filter(([jid]) => !affiliated.has(jid));
  const subscribed = new Set((await subscriptionsTo(home, draft.node)).map(({ jid }) => jid));
  const subscriptions = (data.subscriptions ?? [])
    .map(({ jid, state }) => [addressOf(jid).full, state] as const)
    .filter(([jid]) => !subscribed.has(jid));
  draft = withAffiliations(home, draft, new Map(affiliations));
  draft = await withSubscriptions(home, draft, new Map(subscriptions));

  const publish = await missingItems(home, draft.node, data);
  await saveItems(home, draft.node, { publish }, draft.changes);
}

/** A node with all that belongs to it. */
export async function exportNode(home: Home, node: Node): Promise<NodeData> {
  const settings = Object.entries(node.config).map(([name, value]) => [name, formValues(value)]);
  return {
    name: node.name,
    config: Object.fromEntries(settings),
    affiliations: node.affiliations.map(([jid, affiliation]) => ({ jid, affiliation })),
    subscriptions: (await subscriptionsTo(home, node)).map(({ jid, state }) => ({ jid, state })),
    items: (await allItems(home, node)).map(({ id, payload, publisher, time }) => (
      { id, payload, publisher, time }
    )),
  };
}

/** Parses imported XML, or throws an error that {@link attempt} notes. */
export function readXml(text: string): ReturnType<typeof parseElement> {
  try {
    return parseElement(text, "");
  } catch (error) {
    throw refusal("bad-request", `Cannot read its XML: ${messageOf(error)}`);
  }
}

/** The newest of the items that the node lacks, as far as they fit without displacing any. */
async function missingItems(home: Home, node: Node, { items = [] }: NodeData): Promise<Item[]> {
  const stored = await itemsOf(home, node, items.map(({ id }) => id));
  const known = new Set(stored.map(({ id }) => id));
  const missing = items.filter(({ id }) => !known.has(id));
  const { max_items: max } = node.config;
  const room = max === "max" ? Infinity : max - node.itemCount;
  return missing.slice(Math.max(0, missing.length - room)).map((item) => ({
    id: item.id,
    payload: item.payload && serialize(readXml(item.payload), ""),
    publisher: parseJid(item.publisher ?? "")?.bare ?? home.address,
    time: item.time ?? Date.now(),
  }));
}

function addressOf(text: string): { bare: string; full: string } {
  const jid = parseJid(text);
  if (jid) return jid;
  throw refusal("jid-malformed", `Cannot use ${quote(text)}: it must be an XMPP address`);
}
