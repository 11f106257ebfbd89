/** Turns a `<user/>` into items. */

import { DELAY_NS, parseDateTime } from "../../../xmpp/datetime.ts";
import { child, children, CLIENT_NS, type Element, elements, text } from "../../../xmpp/element.ts";
import { DATA_FORMS_NS, parseBoolean, readForm } from "../../../xmpp/forms.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { type NodeData, OWNER_NS, PUBSUB_NS } from "../../../actors/lib/pubsub/model.ts";
import { readAffiliations, readSubscription } from "../formats.ts";
import { type Item, orSkip, type Records, required, type Skip, skip } from "../items.ts";
import { readAccount } from "./credentials.ts";
import * as ns from "./namespaces.ts";

type Part = (owner: string, element: Element) => (Item | Skip)[];

/** Without a node's settings, nothing says that anyone else could read it. */
const UNCONFIGURED = { access_model: ["whitelist"], max_items: ["max"] };

export function* readUser(owner: string, user: Element): Generator<Item | Skip> {
  yield orSkip(owner, () => ({ kind: "accounts", owner, record: readAccount(user) }));
  for (const record of readNodes(user)) yield { kind: "PEP nodes", owner, record };
  for (const element of elements(user)) {
    if ([ns.SCRAM_NS, PUBSUB_NS, OWNER_NS].includes(element.ns ?? "")) continue;
    const part = PARTS.get(`${element.name} ${element.ns}`) ?? PARTS.get(element.name);
    if (part) yield* part(owner, element);
    else yield skip(`<${element.name} xmlns="${element.ns}"/> of ${owner}`, "It is unknown");
  }
}

const roster: Part = (owner, query) =>
  children(query, "item").map((item) =>
    orSkip(`contact "${item.attrs.jid ?? ""}" of ${owner}`, () => {
      const record: Records["contacts"] = {
        jid: required(item.attrs.jid, "address"),
        name: item.attrs.name,
        subscription: readSubscription(item.attrs.subscription),
        ask: item.attrs.ask === "subscribe" || undefined,
        approved: parseBoolean(item.attrs.approved) || undefined,
        groups: children(item, "group").map(text),
      };
      return { kind: "contacts", owner, record };
    })
  );

const request: Part = (owner, presence) => {
  const { type, from } = presence.attrs;
  if (type !== "subscribe" || !from) return [skip(`presence for ${owner}`, "It is no request")];
  const record = { jid: from.split("/")[0], stanza: serialize(asStanza(presence)) };
  return [{ kind: "contact requests", owner, record }];
};

const offline: Part = (owner, list) =>
  elements(list).map((message, position) => {
    if (message.name !== "message") return skip(`offline stanza of ${owner}`, "It is no message");
    const record = { position, time: stampIn(message), stanza: asStanza(message) };
    return { kind: "offline messages", owner, record };
  });

const archive: Part = (owner, list) =>
  elements(list).map((result, index) =>
    orSkip(`archived message ${index + 1} of ${owner}`, () => {
      const forwarded = required(child(result, "forwarded", ns.FORWARD_NS), "message");
      const message = elements(forwarded).find(({ name }) => name === "message");
      const record = {
        id: required(result.attrs.id, "id"),
        time: required(stampIn(forwarded), "time"),
        stanza: asStanza(required(message, "message")),
      };
      return { kind: "archived messages", owner, record };
    })
  );

/** XEP-0191 sees the default list's denials of all stanzas from an address as the block list. */
const privacy: Part = (owner, query) => {
  const chosen = child(query, "default")?.attrs.name;
  return children(query, "list").flatMap((list) =>
    children(list, "item").map((item): Item | Skip => {
      const { type, action, value: jid } = item.attrs;
      const blocks = type === "jid" && action === "deny" && elements(item).length === 0;
      return blocks && jid && list.attrs.name === chosen
        ? { kind: "blocked addresses", owner, record: { jid } }
        : skip(`privacy list "${list.attrs.name}" of ${owner}`, "The rule is no plain block");
    })
  );
};

const PARTS = new Map<string, Part>([
  [`query ${ns.ROSTER_NS}`, roster],
  [`query ${ns.PRIVACY_NS}`, privacy],
  [
    `query ${ns.PRIVATE_NS}`,
    (owner, query) => elements(query).map((record) => ({ kind: "private XML", owner, record })),
  ],
  ["vCard vcard-temp", (owner, record) => [{ kind: "vCards", owner, record }]],
  [`archive ${ns.ARCHIVE_NS}`, archive],
  ["presence", request],
  ["offline-messages", offline],
]);

function readNodes(user: Element): Iterable<NodeData> {
  const nodes = new Map<string, NodeData>();
  const services = [...children(user, "pubsub", OWNER_NS), ...children(user, "pubsub", PUBSUB_NS)];
  for (const part of services.flatMap(elements)) {
    const name = part.attrs.node ?? "";
    const known = nodes.get(name) ?? { name, config: UNCONFIGURED };
    nodes.set(name, { ...known, ...nodePart(part, known) });
  }
  return nodes.values();
}

function nodePart(part: Element, known: NodeData): Partial<NodeData> {
  const entries = elements(part);
  const form = child(part, "x", DATA_FORMS_NS);
  if (part.name === "configure" && form) {
    const filled = [...readForm(form).fields].filter(([, [value]]) => value);
    return { config: Object.fromEntries(filled) };
  }
  if (part.name === "affiliations") {
    const pairs = entries.map(({ attrs }) => [attrs.jid ?? "", attrs.affiliation] as const);
    return { affiliations: readAffiliations(pairs) };
  }
  if (part.name === "subscriptions") {
    const subscriptions = entries.flatMap(({ attrs: { jid, subscription: state } }) =>
      jid && (state === "subscribed" || state === "pending") ? [{ jid, state } as const] : []
    );
    return { subscriptions };
  }
  const items = children(part, "item").map((item) => {
    const [payload] = elements(item);
    return { id: item.attrs.id ?? "current", payload: payload ? serialize(payload, "") : "" };
  });
  return { items: [...known.items ?? [], ...items] };
}

function stampIn(parent: Element): number | undefined {
  return parseDateTime(child(parent, "delay", DELAY_NS)?.attrs.stamp ?? "");
}

/** Some servers write stanzas without a namespace, so that they inherit the document's. */
function asStanza(element: Element, inherited = element.ns): Element {
  if (element.ns !== inherited || inherited === CLIENT_NS) return element;
  const inner = element.children.map((node) =>
    typeof node === "string" ? node : asStanza(node, inherited)
  );
  return { ...element, ns: CLIENT_NS, children: inner };
}
