/** Publishing and retracting (XEP-0060 §7). */

import { child, children, type Element, elements, xml } from "../../../xmpp/element.ts";
import { parseBoolean } from "../../../xmpp/forms.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { mayEditAll, mayPublish, nodeNameOf, nodeOf } from "./access.ts";
import { checkPreconditions, CONFIG_FORM, readSettings, settingNamed } from "./config.ts";
import { noSuchNode, quote, refusal, unsupported } from "./errors.ts";
import { announce, publication, retraction } from "./events.ts";
import type { Home } from "./homes.ts";
import { type ItemEdit, itemOf, itemsOf, saveItems } from "./items.ts";
import { type Item, type Node, type NodeConfig, PUBSUB_NS } from "./model.ts";
import { draftNode, formIn } from "./nodes.ts";
import type { Request } from "./realm.ts";
import type { Draft } from "./ties.ts";

const OPTIONS_FORM = `${PUBSUB_NS}#publish-options`;

export async function publish(request: Request): Promise<Element> {
  const { home, asker } = request;
  const draft = await targetOf(request);
  const { node } = draft;
  const item = readItem(request, node.config);
  if (!mayEditAll(home, node, asker)) checkAuthor(await itemOf(home, node, item.id), asker);
  await editAndAnnounce(home, draft, { publish: [item] });
  return publishResult(node.name, item.id);
}

/** The answer to a publish request. */
export function publishResult(node: string, id: string): Element {
  return xml("pubsub", { xmlns: PUBSUB_NS }, xml("publish", { node }, xml("item", { id })));
}

/** Edits a node's items, and tells its audience. */
export async function editAndAnnounce(home: Home, draft: Draft, edit: ItemEdit): Promise<void> {
  const node = await saveItems(home, draft.node, edit, draft.changes);
  const { publish = [], retract = [] } = edit;
  await announce(
    home,
    node,
    ...retract.map((id) => retraction(node, [id])),
    ...publish.map((item) => publication(home, node, item)),
  );
}

export async function retract(request: Request): Promise<void> {
  const { home, asker, action } = request;
  const node = nodeOf(request);
  if (!await mayPublish(home, node, asker)) throw notAPublisher(node);
  if (!node.config.persist_items) throw unsupported("persistent-items");
  const ids = [...new Set(children(action, "item").map(({ attrs }) => attrs.id ?? ""))];
  if (ids.length === 0 || ids.includes("")) {
    throw refusal("bad-request", "Cannot retract: name each item by its id", "item-required");
  }
  const items = ids.length > node.itemCount ? [] : await itemsOf(home, node, ids);
  if (items.length < ids.length) {
    throw refusal("item-not-found", `Cannot retract: ${quote(node.name)} has no such item`);
  }
  if (!mayEditAll(home, node, asker)) items.forEach((item) => checkAuthor(item, asker));
  const saved = await saveItems(home, node, { retract: ids });
  if (parseBoolean(action.attrs.notify) || node.config.notify_retract) {
    await announce(home, saved, retraction(node, ids));
  }
}

/** The node to publish to, which may be a new one. */
async function targetOf(request: Request): Promise<Draft> {
  const { home, asker } = request;
  const name = nodeNameOf(request);
  const node = home.nodes.get(name);
  if (!node) {
    if (!home.realm.createsOnPublish(home.address)) throw noSuchNode(name);
    await home.realm.checkCreator(home, asker);
    return draftNode(home, name, publishOptionsOf(request), asker);
  }
  if (!await mayPublish(home, node, asker)) throw notAPublisher(node);
  checkPreconditions(node.config, publishOptionsOf(request));
  return { node, changes: [] };
}

function publishOptionsOf({ home, pubsub }: Request): Partial<NodeConfig> {
  const fields = formIn(child(pubsub, "publish-options"), OPTIONS_FORM, CONFIG_FORM)?.fields;
  const unknown = [...fields?.keys() ?? []].find((field) => !settingNamed(field));
  if (unknown === undefined) return readSettings(home, fields ?? []);
  const text = `Cannot publish: ${quote(unknown)} is not a setting of nodes here`;
  throw refusal("conflict", text, "precondition-not-met");
}

function readItem({ action, asker, envelope }: Request, config: NodeConfig): Item {
  const items = children(action, "item");
  const content = elements(items[0]);
  if (items.length > 1 || content.length > 1) {
    const text = "Cannot publish: send one item, with one element in it";
    throw refusal("bad-request", text, "invalid-payload");
  }
  if (items.length === 0 && config.persist_items) {
    throw refusal("bad-request", "Cannot publish without an item", "item-required");
  }
  if (content.length === 0 && config.deliver_payloads) {
    throw refusal("bad-request", "Cannot publish without a payload", "payload-required");
  }
  return {
    id: items[0]?.attrs.id || envelope.id,
    payload: content.length > 0 ? serialize(content[0], "") : "",
    publisher: asker,
    time: envelope.time,
  };
}

function checkAuthor(item: Item | undefined, asker: string): void {
  if (!item || item.publisher === asker) return;
  throw refusal("forbidden", `Cannot change ${quote(item.id)}: somebody else published it`);
}

function notAPublisher(node: Node): Error {
  return refusal("forbidden", `Cannot change ${quote(node.name)}: you may not publish to it`);
}
