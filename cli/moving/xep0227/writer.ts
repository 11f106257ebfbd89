/** Writes accounts as XEP-0227, a part at a time. */

import { delayElement } from "../../../xmpp/datetime.ts";
import { type Element, xml } from "../../../xmpp/element.ts";
import { buildForm } from "../../../xmpp/forms.ts";
import { domainOf, localOf } from "../../../xmpp/jid.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import { escapeAttribute, serialize } from "../../../xmpp/serialize.ts";
import type { PasswordHashes } from "../../../actors/accounts/messages.ts";
import { MAM_NS } from "../../../actors/archive/messages.ts";
import { type NodeData, OWNER_NS, PUBSUB_NS } from "../../../actors/lib/pubsub/model.ts";
import type { Exported, Exporter } from "../exporter.ts";
import type { Kind, Records } from "../items.ts";
import type { Report } from "../report.ts";
import * as ns from "./namespaces.ts";

const BLOCK_LIST = "blocklist";

/** One document. The accounts must come host by host. */
export async function* writeDocument(
  accounts: AsyncIterable<Exported> | Iterable<Exported>,
  exporter: Exporter,
  report: Report,
): AsyncGenerator<string> {
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<server-data xmlns="${ns.PIE_NS}">\n`;
  let host: string | undefined;
  for await (const exported of accounts) {
    if (host !== domainOf(exported.jid)) {
      if (host) yield "</host>\n";
      host = domainOf(exported.jid);
      yield `<host jid="${escapeAttribute(host)}">\n`;
    }
    yield* writeUser(exported, exporter, report);
  }
  yield `${host ? "</host>\n" : ""}</server-data>\n`;
}

async function* writeUser(
  { jid, account }: Exported,
  exporter: Exporter,
  report: Report,
): AsyncGenerator<string> {
  yield startTag(xml("user", {
    name: localOf(jid),
    [ns.CREATED]: account && Math.floor(account.created / 1000),
    [ns.DISABLED]: account?.disabled && "true",
  }));
  const parts = [...credentials(account?.hashes ?? {}), ...await ownedBy(jid, exporter, report)];
  for (const part of parts) yield `${serialize(part, ns.PIE_NS)}\n`;

  let archived = 0;
  for await (const { id, time, xml: stanza } of exporter.archive(jid)) {
    if (archived++ === 0) yield startTag(xml("archive", { xmlns: ns.ARCHIVE_NS }));
    const content = [delayElement(time), parseElement(stanza)];
    const forwarded = xml("forwarded", { xmlns: ns.FORWARD_NS }, content);
    yield `${serialize(xml("result", { xmlns: MAM_NS, id }, forwarded), ns.ARCHIVE_NS)}\n`;
    report.count("archived messages", 1);
  }
  yield `${archived > 0 ? "</archive>\n" : ""}</user>\n`;
  report.count("accounts", 1);
}

async function ownedBy(jid: string, exporter: Exporter, report: Report): Promise<Element[]> {
  function counted<Each>(kind: Kind, list: readonly Each[] = []): readonly Each[] {
    report.count(kind, list.length);
    return list;
  }
  const standalone = (text: string): Element => parseElement(text, "");
  const roster = await exporter.roster(jid);
  const data = await exporter.personalData(jid);
  const nodes = counted("PEP nodes", data.nodes);
  const offline = counted("offline messages", await exporter.offline(jid));
  const lists = [
    xml("query", { xmlns: ns.ROSTER_NS }, counted("contacts", roster.items).map(contact)),
    xml("offline-messages", {}, offline.map((text) => parseElement(text))),
    xml("query", { xmlns: ns.PRIVATE_NS }, counted("private XML", data.privateXml).map(standalone)),
    privacy(counted("blocked addresses", await exporter.blocked(jid))),
    xml("pubsub", { xmlns: OWNER_NS }, nodes.map(nodeSettings)),
    xml("pubsub", { xmlns: PUBSUB_NS }, nodes.map(nodeItems)),
  ];
  const requests = counted("contact requests", roster.requests).map(({ jid: from, stanza }) =>
    stanza ? parseElement(stanza) : xml("presence", { type: "subscribe", from })
  );
  const vcards = counted("vCards", data.vcard ? [data.vcard] : []).map(standalone);
  return [...lists.filter((list) => list.children.length > 0), ...requests, ...vcards];
}

function startTag(empty: Element): string {
  return serialize(empty, ns.PIE_NS).replace(/\/>$/, ">\n");
}

/** SHA-1 first, which is the one that other servers use by default. */
function credentials(hashes: PasswordHashes): Element[] {
  return (["SHA-1", "SHA-256"] as const).flatMap((hash) => {
    const known = hashes[hash];
    if (!known) return [];
    return xml(
      "scram-credentials",
      { xmlns: ns.SCRAM_NS, mechanism: `SCRAM-${hash}` },
      xml("iter-count", {}, String(known.iterations)),
      xml("salt", {}, known.salt),
      xml("server-key", {}, known.serverKey),
      xml("stored-key", {}, known.storedKey),
    );
  });
}

function contact({ jid, name, subscription, ask, approved, groups }: Records["contacts"]): Element {
  const attrs = { jid, name, subscription, ask: ask && "subscribe", approved: approved && "true" };
  return xml("item", attrs, groups.map((group) => xml("group", {}, group)));
}

function privacy(blocked: readonly string[]): Element {
  const rules = blocked.map((value, order) =>
    xml("item", { type: "jid", value, action: "deny", order })
  );
  const content = [xml("default", { name: BLOCK_LIST }), xml("list", { name: BLOCK_LIST }, rules)];
  return xml("query", { xmlns: ns.PRIVACY_NS }, rules.length > 0 && content);
}

function nodeSettings(data: NodeData): Element[] {
  const { name: node, config = {}, affiliations = [], subscriptions = [] } = data;
  const fields = Object.entries(config).map(([name, values]) => ({
    var: `pubsub#${name}`,
    values,
  }));
  const form = buildForm({ type: "submit", formType: `${PUBSUB_NS}#node_config`, fields });
  const subscribers = subscriptions.map(({ jid, state }) =>
    xml("subscription", { jid, subscription: state })
  );
  return [
    xml("configure", { node }, form),
    xml("affiliations", { node }, affiliations.map((each) => xml("affiliation", each))),
    xml("subscriptions", { node }, subscribers),
  ].filter((part) => part.children.length > 0);
}

function nodeItems({ name: node, items = [] }: NodeData): Element {
  const content = items.map(({ id, payload }) =>
    xml("item", { id }, payload && parseElement(payload, ""))
  );
  return xml("items", { node }, content);
}
