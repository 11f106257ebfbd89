/** XEP-0030 for hosts and accounts. */

import { child, type Element, xml } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import { infoQuery } from "../lib/disco-info.ts";
import { listNodes } from "../pep/messages.ts";
import { contactSeesOwner, rosterItems } from "../roster/messages.ts";
import { CAPS_NODE, capsOf } from "./caps.ts";
import type { InfoContext } from "./feature.ts";
import { DISCO_INFO_NS, DISCO_ITEMS_NS } from "./namespaces.ts";
import type { DiscoItem } from "./options.ts";

/** What a host or an account is and can do. */
export async function discoInfo(context: InfoContext, envelope: Envelope): Promise<Element> {
  refuseNode(envelope, DISCO_INFO_NS);
  const isHost = envelope.target === "host";
  const domain = context.domain(domainOf(envelope.to));
  if (!domain || !(isHost || await maySeeAccount(context, envelope))) {
    throw new StanzaError("service-unavailable");
  }
  return infoQuery(domain.advertised[isHost ? "host" : "account"]);
}

/** What a host's capabilities hash stands for. */
export function capsInfo(context: InfoContext, { stanza, to }: Envelope): Element {
  const node = child(stanza, "query", DISCO_INFO_NS)?.attrs.node;
  const host = context.domain(domainOf(to));
  if (!host || node !== `${CAPS_NODE}#${capsOf(host).attrs.ver}`) throw noSuchNode(node);
  return infoQuery(host.advertised.host, node);
}

/** A host's services, or an account's available resources and nodes. */
export async function discoItems(context: InfoContext, envelope: Envelope): Promise<Element> {
  refuseNode(envelope, DISCO_ITEMS_NS);
  const items = envelope.target === "host"
    ? servicesOf(context, domainOf(envelope.to))
    : [...await resourcesOf(context, envelope), ...await nodesOf(context, envelope)];
  return xml("query", { xmlns: DISCO_ITEMS_NS }, items.map((item) => xml("item", { ...item })));
}

function servicesOf(context: InfoContext, host: string): DiscoItem[] {
  const items = new Map<string, DiscoItem>();
  for (const domain of context.settings.domains) {
    if (domain.kind === "host" || domain.host !== host) continue;
    const name = domain.advertised.service.identities.find((identity) => identity.name)?.name;
    items.set(domain.name, { jid: domain.name, name });
  }
  for (const item of context.options(host).disco_items) items.set(item.jid, item);
  return [...items.values()];
}

async function resourcesOf(context: InfoContext, envelope: Envelope): Promise<DiscoItem[]> {
  if (!await maySeeAccount(context, envelope)) return [];
  const available = context.sessions.of(envelope.to).filter((session) => session.presence);
  return available.map((session) => ({ jid: session.jid }));
}

async function nodesOf(context: InfoContext, { from, to }: Envelope): Promise<DiscoItem[]> {
  if (!context.canCall(listNodes, domainOf(to))) return [];
  const nodes = await context.call(listNodes, { owner: to, asker: bareOf(from) }, domainOf(to));
  return nodes.map((node) => ({ jid: to, ...node }));
}

/** A missing account has no roster, so strangers cannot tell it from one that exists. */
async function maySeeAccount(context: InfoContext, { from, to }: Envelope): Promise<boolean> {
  const asker = bareOf(from);
  return asker === to || contactSeesOwner(await context.store.get(rosterItems, [to, asker]));
}

function refuseNode({ stanza }: Envelope, ns: string): void {
  const node = child(stanza, "query", ns)?.attrs.node;
  if (node) throw noSuchNode(node);
}

function noSuchNode(node: string | undefined): StanzaError {
  return new StanzaError("item-not-found", { text: `There is no node "${node}"` });
}
