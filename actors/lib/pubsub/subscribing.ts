/** Subscriptions, as subscribers and owners manage them (XEP-0060 §5.6, §6.1, §6.2, §8.6, §8.8). */

import { child, children, type Element, xml } from "../../../xmpp/element.ts";
import { buildForm, DATA_FORMS_NS, parseBoolean, readForm } from "../../../xmpp/forms.ts";
import { randomId } from "../../../xmpp/ids.ts";
import { bareOf, parseJid } from "../../../xmpp/jid.ts";
import type { Envelope } from "../../contract/mod.ts";
import { affiliationOf, mayRead, nodeOf, obstacleFor, ownedNodeOf, refusalFor } from "./access.ts";
import { noSuchNode, quote, refusal } from "./errors.ts";
import { eventMessage, sendLastItem } from "./events.ts";
import type { Home } from "./homes.ts";
import { type Node, OWNER_NS, PUBSUB_NS, type SubscriptionState } from "./model.ts";
import type { Request } from "./realm.ts";
import {
  endings,
  saveSubscriptions,
  subscriptionOf,
  subscriptionsOf,
  subscriptionsTo,
} from "./ties.ts";

const APPROVAL_FORM = `${PUBSUB_NS}#subscribe_authorization`;
/** To one node, so that one account cannot use up its quota. */
const MAX_PER_ACCOUNT = 16;

/** `reply` sends the result, which must go ahead of the last item. */
export async function subscribe(request: Request, reply: (result: Element) => void): Promise<void> {
  const { home, asker } = request;
  const jid = parseJid(request.action.attrs.jid ?? "")?.full;
  if (jid === undefined || bareOf(jid) !== asker) {
    throw refusal("bad-request", "Cannot subscribe: the jid must be your own", "invalid-jid");
  }
  let node = nodeOf(request);
  const obstacle = await obstacleFor(home, node, asker);
  if (obstacle && obstacle !== "not-subscribed") throw refusalFor(node, obstacle);
  const state = obstacle ? "pending" : "subscribed";
  const held = await subscriptionsOf(home, asker, node.name);
  const before = held.find((subscription) => subscription.jid === jid)?.state;
  if (state === "pending" && held.length > 0) {
    const text = `Cannot subscribe to ${quote(node.name)}: your request waits for its owner`;
    throw refusal("not-authorized", text, "pending-subscription");
  }
  if (!before && held.length >= MAX_PER_ACCOUNT) {
    const text = `Cannot subscribe ${
      quote(jid)
    }: an account can subscribe ${MAX_PER_ACCOUNT} times`;
    throw refusal("policy-violation", text, "too-many-subscriptions", "wait");
  }
  if (before !== state) node = await saveSubscriptions(home, node, new Map([[jid, state]]));
  reply(xml("pubsub", { xmlns: PUBSUB_NS }, subscriptionElement(node.name, jid, state)));
  if (state === "pending") askOwners(home, node, jid);
  else await welcome(home, node, jid);
}

export async function unsubscribe(request: Request): Promise<Element> {
  const { home, asker } = request;
  const jid = parseJid(request.action.attrs.jid ?? "")?.full;
  if (!jid) throw refusal("bad-request", "Cannot unsubscribe without a jid", "jid-required");
  if (bareOf(jid) !== asker) throw refusal("forbidden", "Cannot unsubscribe somebody else");
  const node = nodeOf(request);
  if (!await subscriptionOf(home, node, jid)) {
    const text = `Cannot unsubscribe ${quote(jid)}: it is not subscribed`;
    throw refusal("unexpected-request", text, "not-subscribed", "cancel");
  }
  await saveSubscriptions(home, node, endings([jid]));
  return xml("pubsub", { xmlns: PUBSUB_NS }, subscriptionElement(node.name, jid, "none"));
}

export async function showOwnSubscriptions({ home, asker, action }: Request): Promise<Element> {
  const name = action.attrs.node || undefined;
  const held = await subscriptionsOf(home, asker, name);
  const list = held.map(({ node, jid, state }) => subscriptionElement(node, jid, state));
  return xml("pubsub", { xmlns: PUBSUB_NS }, xml("subscriptions", { node: name }, list));
}

export async function showSubscriptions(request: Request): Promise<Element> {
  const node = ownedNodeOf(request);
  const all = await subscriptionsTo(request.home, node);
  const list = all.map(({ jid, state }) => xml("subscription", { jid, subscription: state }));
  return xml("pubsub", { xmlns: OWNER_NS }, xml("subscriptions", { node: node.name }, list));
}

export async function changeSubscriptions(request: Request): Promise<void> {
  const { home, action } = request;
  const node = ownedNodeOf(request);
  const edits = new Map<string, "subscribed" | "none">();
  for (const { attrs } of children(action, "subscription")) {
    const jid = parseJid(attrs.jid ?? "")?.full;
    const state = attrs.subscription;
    if (jid && state === undefined) continue;
    if (!jid || (state !== "subscribed" && state !== "none")) {
      const text = `Cannot subscribe ${quote(attrs.jid)}: give an address, "subscribed" or "none"`;
      throw refusal("not-acceptable", text);
    }
    edits.set(jid, state);
  }
  await decide(home, node, edits);
}

/** Takes an owner's answer to a subscription request. Other messages are passed over. */
export async function takeApproval(home: Home, { stanza, from }: Envelope): Promise<void> {
  const element = child(stanza, "x", DATA_FORMS_NS);
  const form = element && readForm(element);
  if (form?.formType !== APPROVAL_FORM || form.type !== "submit") return;
  const valueOf = (name: string): string => form.fields.get(`pubsub#${name}`)?.[0] ?? "";
  const node = home.nodes.get(valueOf("node"));
  if (!node) throw noSuchNode(valueOf("node"));
  if (affiliationOf(home, node, bareOf(from)) !== "owner") {
    throw refusal("forbidden", `Cannot decide on ${quote(node.name)}: only its owners can`);
  }
  const jid = parseJid(valueOf("subscriber_jid"))?.full;
  if (!jid || await subscriptionOf(home, node, jid) !== "pending") {
    throw refusal("item-not-found", `There is no request from ${quote(valueOf("subscriber_jid"))}`);
  }
  const state = parseBoolean(valueOf("allow")) ? "subscribed" : "none";
  await decide(home, node, new Map([[jid, state]]));
}

/** Carries out an owner's decisions, and tells those for whom something changed. */
async function decide(
  home: Home,
  before: Node,
  edits: ReadonlyMap<string, "subscribed" | "none">,
): Promise<void> {
  const states = new Map((await subscriptionsTo(home, before)).map((s) => [s.jid, s.state]));
  const changed = new Map([...edits].filter(([jid, to]) => (states.get(jid) ?? "none") !== to));
  const node = await saveSubscriptions(home, before, changed);
  for (const [jid, state] of changed) {
    const message = eventMessage(home, node, subscriptionElement(node.name, jid, state));
    home.realm.context.multicast(message, [jid]);
    if (state === "none" || !await mayRead(home, node, bareOf(jid))) continue;
    await welcome(home, node, jid);
  }
}

async function welcome(home: Home, node: Node, jid: string): Promise<void> {
  if (node.config.send_last_published_item !== "never") await sendLastItem(home, node, jid);
}

function askOwners(home: Home, node: Node, jid: string): void {
  const form = buildForm({
    type: "form",
    formType: APPROVAL_FORM,
    title: "Subscription request",
    fields: [
      { var: "pubsub#node", type: "text-single", label: "Node", values: [node.name] },
      { var: "pubsub#subscriber_jid", type: "jid-single", label: "Subscriber", values: [jid] },
      { var: "pubsub#allow", type: "boolean", label: "Allow", values: ["false"] },
    ],
  });
  const owners = [home.address, ...node.affiliations.map(([holder]) => holder)]
    .filter((holder) => affiliationOf(home, node, holder) === "owner");
  const message = xml("message", { from: home.address, id: randomId() }, form);
  home.realm.context.multicast(message, owners);
}

function subscriptionElement(
  node: string,
  jid: string,
  subscription: SubscriptionState | "none",
): Element {
  return xml("subscription", { node, jid, subscription });
}
