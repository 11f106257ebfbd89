/** Steps that the tests of pubsub share. `to` is a service, an account, or "" for one's own. */

import { createHash } from "node:crypto";
import { children, type Element, elements } from "../../xmpp/element.ts";
import { type Client, uniqueName } from "../support/mod.ts";

export const NS = "http://jabber.org/protocol/pubsub";
export const INFO = "http://jabber.org/protocol/disco#info";
export const ITEMS = "http://jabber.org/protocol/disco#items";
export const ANY_EVENT = `<message><event xmlns="${NS}#event"/></message>`;

type Settings = Record<string, string | number>;

export function iq(type: string, to: string, content: string): string {
  return `<iq type="${type}"${to && ` to="${to}"`}>${content}</iq>`;
}

export function pubsub(type: string, to: string, content: string): string {
  return iq(type, to, `<pubsub xmlns="${NS}">${content}</pubsub>`);
}

export function owner(type: string, to: string, content: string): string {
  return iq(type, to, `<pubsub xmlns="${NS}#owner">${content}</pubsub>`);
}

export function form(type: string, settings: Settings): string {
  const fields = Object.entries(settings).map(([name, value]) =>
    `<field var="pubsub#${name}"><value>${value}</value></field>`
  );
  return `<x xmlns="jabber:x:data" type="submit">` +
    `<field var="FORM_TYPE" type="hidden"><value>${NS}#${type}</value></field>${
      fields.join("")
    }</x>`;
}

export function note(text: string): string {
  return `<note xmlns="urn:test">${text}</note>`;
}

export function publish(
  to: string,
  node: string,
  id: string,
  payload = note(id),
  options?: Settings,
) {
  const wanted = options &&
    `<publish-options>${form("publish-options", options)}</publish-options>`;
  const item = `<item id="${id}">${payload}</item>`;
  return pubsub("set", to, `<publish node="${node}">${item}</publish>${wanted ?? ""}`);
}

export function configure(to: string, node: string, settings: Settings): string {
  return owner("set", to, `<configure node="${node}">${form("node_config", settings)}</configure>`);
}

export function affiliate(to: string, node: string, jid: string, affiliation: string): string {
  const entry = `<affiliation jid="${jid}" affiliation="${affiliation}"/>`;
  return owner("set", to, `<affiliations node="${node}">${entry}</affiliations>`);
}

export function subscribeTo(to: string, node: string, jid: string): string {
  return pubsub("set", to, `<subscribe node="${node}" jid="${jid}"/>`);
}

export function retract(to: string, node: string, id: string): string {
  return pubsub("set", to, `<retract node="${node}"><item id="${id}"/></retract>`);
}

export function fetchAll(to: string, node: string): string {
  return pubsub("get", to, `<items node="${node}"/>`);
}

/** The ids in the result of a request for items. */
export function idsIn(result: Element): (string | undefined)[] {
  return children(elements(elements(result)[0])[0], "item").map(({ attrs }) => attrs.id);
}

export async function idsOf(client: Client, to: string, node: string) {
  return idsIn(await client.iq(fetchAll(to, node)));
}

/** The pattern of an event. */
export function event(from: string, content: string): string {
  return `<message from="${from}"><event xmlns="${NS}#event">${content}</event></message>`;
}

export function published(from: string, node: string, id: string, payload = note(id)): string {
  return event(from, `<items node="${node}"><item id="${id}">${payload}</item></items>`);
}

/** Capabilities that no other test has, with an interest in some nodes. */
export function capsFor(...nodes: string[]) {
  const features = [uniqueName("urn:test:"), ...nodes.map((node) => `${node}+notify`)].sort();
  const ver = createHash("sha1").update(`client/pc//<${features.join("<")}<`).digest("base64");
  const listed = features.map((feature) => `<feature var="${feature}"/>`).join("");
  return {
    element: `<c xmlns="http://jabber.org/protocol/caps" hash="sha-1" node="urn:t" ver="${ver}"/>`,
    query: `<iq type="get"><query xmlns="${INFO}" node="urn:t#${ver}"/></iq>`,
    answer: `<query xmlns="${INFO}"><identity category="client" type="pc"/>${listed}</query>`,
  };
}

/** Goes online with capabilities that the server has to ask about. */
export async function showCaps(client: Client, caps: ReturnType<typeof capsFor>): Promise<void> {
  client.send(`<presence>${caps.element}</presence>`);
  const { attrs } = await client.expect(caps.query);
  client.send(`<iq type="result" id="${attrs.id}" to="${attrs.from}">${caps.answer}</iq>`);
  await client.roundTrip();
  // The answer reaches the actor ahead of this request.
  await client.iq(pubsub("get", "", "<affiliations/>"));
  // Settles, or an item that is published next could also come as a last item.
  await client.drain(() => false);
}

/** Goes online with an interest in some nodes. */
export function follow(client: Client, ...nodes: string[]): Promise<void> {
  return showCaps(client, capsFor(...nodes));
}
