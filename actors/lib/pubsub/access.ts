/** Who may do what with a node. Addresses are bare JIDs. */

import type { StanzaError } from "../../../xmpp/stanza.ts";
import { contactSeesOwner } from "../../roster/messages.ts";
import { noSuchNode, quote, refusal } from "./errors.ts";
import type { Home } from "./homes.ts";
import type { Affiliation, Node } from "./model.ts";
import type { Request } from "./realm.ts";
import { subscriptionsOf } from "./ties.ts";

/** Why somebody may not read a node. */
export type Obstacle =
  | "outcast"
  | "closed-node"
  | "not-subscribed"
  | "presence-subscription-required"
  | "not-in-roster-group";

/** The affiliation that counts. */
export function affiliationOf(home: Home, node: Node, jid: string): Affiliation | undefined {
  if (home.realm.governs(home.address, jid)) return "owner";
  return node.affiliations.find(([holder]) => holder === jid)?.[1];
}

/** What keeps somebody from reading a node and getting its events, if anything. */
export async function obstacleFor(
  home: Home,
  node: Node,
  jid: string,
): Promise<Obstacle | undefined> {
  const affiliation = affiliationOf(home, node, jid);
  if (affiliation === "outcast" || affiliation === "publish-only") return "outcast";
  const { access_model: model, roster_groups_allowed: groups } = node.config;
  if (affiliation || model === "open") return undefined;
  if (model === "whitelist") return "closed-node";
  if (model === "authorize") {
    return await isSubscribed(home, node, jid) ? undefined : "not-subscribed";
  }
  const contact = await home.realm.contact?.(home.address, jid);
  if (model === "presence") {
    return contactSeesOwner(contact) ? undefined : "presence-subscription-required";
  }
  const inGroup = contact?.groups.some((group) => groups.includes(group));
  return inGroup ? undefined : "not-in-roster-group";
}

/** Whether somebody may read a node and get its events. */
export async function mayRead(home: Home, node: Node, jid: string): Promise<boolean> {
  return await obstacleFor(home, node, jid) === undefined;
}

/** The error for an obstacle. */
export function refusalFor(node: Node, obstacle: Obstacle): StanzaError {
  const text = `Cannot read ${quote(node.name)}: its owner has not given you access`;
  if (obstacle === "outcast") return refusal("forbidden", text);
  return refusal(obstacle === "closed-node" ? "not-allowed" : "not-authorized", text, obstacle);
}

/** Whether somebody may publish to a node. */
export async function mayPublish(home: Home, node: Node, jid: string): Promise<boolean> {
  const affiliation = affiliationOf(home, node, jid);
  if (affiliation === "outcast") return false;
  if (affiliation && affiliation !== "member") return true;
  const model = node.config.publish_model;
  if (model !== "subscribers") return model === "open";
  return await isSubscribed(home, node, jid) && await mayRead(home, node, jid);
}

/** Whether somebody may replace and retract what others published. */
export function mayEditAll(home: Home, node: Node, jid: string): boolean {
  const affiliation = affiliationOf(home, node, jid);
  return affiliation === "owner" || affiliation === "publisher";
}

/** The name of the node that a request is about. */
export function nodeNameOf({ action }: Request): string {
  const name = action.attrs.node;
  if (name) return name;
  throw refusal("bad-request", `Cannot use <${action.name}/> without a node`, "nodeid-required");
}

/** The node that a request is about. */
export function nodeOf(request: Request): Node {
  const name = nodeNameOf(request);
  const node = request.home.nodes.get(name);
  if (!node) throw noSuchNode(name);
  return node;
}

/** The node that a request is about, which its sender must own. */
export function ownedNodeOf(request: Request): Node {
  const node = nodeOf(request);
  if (affiliationOf(request.home, node, request.asker) === "owner") return node;
  throw refusal("forbidden", `Cannot manage ${quote(node.name)}: only its owners can`);
}

async function isSubscribed(home: Home, node: Node, jid: string): Promise<boolean> {
  return (await subscriptionsOf(home, jid, node.name)).some(({ state }) => state === "subscribed");
}
