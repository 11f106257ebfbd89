/** Affiliations (XEP-0060 §5.7, §8.9), and their end when an account is removed. */

import { children, type Element, xml } from "../../../xmpp/element.ts";
import { parseJid } from "../../../xmpp/jid.ts";
import { ownedNodeOf } from "./access.ts";
import { quote, refusal } from "./errors.ts";
import type { Home, Homes } from "./homes.ts";
import { type Affiliation, AFFILIATIONS, type Node, OWNER_NS, PUBSUB_NS } from "./model.ts";
import { deleteNode } from "./nodes.ts";
import type { Request } from "./realm.ts";
import { endings, subscriptionsOf, withAffiliations, withSubscriptions } from "./ties.ts";

export function showOwnAffiliations({ home, asker, action }: Request): Element {
  const name = action.attrs.node || undefined;
  const list = [...home.nodes.values()].flatMap((node) => {
    const affiliation = listed(home, node).get(asker);
    const wanted = affiliation && (name === undefined || name === node.name);
    return wanted ? xml("affiliation", { node: node.name, affiliation }) : [];
  });
  return xml("pubsub", { xmlns: PUBSUB_NS }, xml("affiliations", { node: name }, list));
}

export function showAffiliations(request: Request): Element {
  const node = ownedNodeOf(request);
  const list = [...listed(request.home, node)].map(([jid, affiliation]) =>
    xml("affiliation", { jid, affiliation })
  );
  return xml("pubsub", { xmlns: OWNER_NS }, xml("affiliations", { node: node.name }, list));
}

export async function changeAffiliations(request: Request): Promise<void> {
  const { home, action } = request;
  const node = ownedNodeOf(request);
  const edits = new Map<string, Affiliation | "none">();
  for (const { attrs } of children(action, "affiliation")) {
    const jid = parseJid(attrs.jid ?? "")?.bare;
    if (jid && attrs.affiliation === undefined) continue;
    const affiliation = [...AFFILIATIONS, "none" as const].find((it) => it === attrs.affiliation);
    if (!jid || !affiliation) {
      const valid = `an address, and none or one of ${AFFILIATIONS.join(", ")}`;
      throw refusal("not-acceptable", `Cannot affiliate ${quote(attrs.jid)}: give ${valid}`);
    }
    if (jid !== home.address) edits.set(jid, affiliation);
    else if (affiliation !== "owner") throw ownerNeeded(node);
  }
  let draft = withAffiliations(home, { node, changes: [] }, edits);
  if (hasOwner(home, node) && !hasOwner(home, draft.node)) throw ownerNeeded(node);

  const shutOut = [...edits].filter(([, affiliation]) => endsSubscription(node, affiliation));
  const held = await Promise.all(shutOut.map(([jid]) => subscriptionsOf(home, jid, node.name)));
  draft = await withSubscriptions(home, draft, endings(held.flat().map(({ jid }) => jid)));
  await home.save(draft.node, draft.changes);
}

/**
 * Ends all that a removed account had with the nodes of others, lest whoever takes the name
 * inherits it. A node that it alone owned goes too, unless the account was an admin.
 */
export async function forgetAccount(homes: Homes, jid: string): Promise<void> {
  const { context, tables } = homes.realm;
  for await (const { key } of context.store.iterate(tables.ties, { prefix: [jid] })) {
    const [, address, name] = key;
    await homes.open(address, async (home) => {
      const node = home.nodes.get(name);
      if (!node) return;
      const held = (await subscriptionsOf(home, jid, name)).map((found) => found.jid);
      let draft = withAffiliations(home, { node, changes: [] }, endings([jid]));
      const orphaned = hasOwner(home, node) && !hasOwner(home, draft.node);
      if (orphaned && !home.realm.governs(address, jid)) return await deleteNode(home, node);
      draft = await withSubscriptions(home, draft, endings(held));
      await home.save(draft.node, draft.changes);
    });
  }
}

/** The stored affiliations, and that of an account with its own node. */
function listed(home: Home, node: Node): Map<string, Affiliation> {
  const all = new Map(node.affiliations);
  if (home.realm.governs(home.address, home.address)) all.set(home.address, "owner");
  return all;
}

function hasOwner(home: Home, node: Node): boolean {
  return [...listed(home, node).values()].includes("owner");
}

function endsSubscription(node: Node, affiliation: Affiliation | "none"): boolean {
  if (affiliation === "none") return node.config.access_model === "whitelist";
  return affiliation === "outcast" || affiliation === "publish-only";
}

function ownerNeeded(node: Node): Error {
  return refusal("not-acceptable", `Cannot change ${quote(node.name)}: it must keep its owner`);
}
