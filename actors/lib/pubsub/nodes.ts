/** Creating, configuring, purging and deleting nodes (XEP-0060 §8.1 to §8.5). */

import { child, type Element, xml } from "../../../xmpp/element.ts";
import { DATA_FORMS_NS, type FormValues, readForm } from "../../../xmpp/forms.ts";
import { ownedNodeOf } from "./access.ts";
import { CONFIG_FORM, configForm, readSettings } from "./config.ts";
import { quote, refusal, unsupported } from "./errors.ts";
import { announce, audienceOf, eventMessage } from "./events.ts";
import type { Home } from "./homes.ts";
import { itemRemovals, MAX_NAME_LENGTH, saveItems } from "./items.ts";
import { type Node, type NodeConfig, OWNER_NS, PUBSUB_NS } from "./model.ts";
import type { Request } from "./realm.ts";
import {
  type Draft,
  endings,
  subscriptionsTo,
  withAffiliations,
  withSubscriptions,
} from "./ties.ts";

/** A node that is not stored yet. An account needs no affiliation with its own nodes. */
export function draftNode(
  home: Home,
  name: string,
  settings: Partial<NodeConfig> = {},
  creator: string = home.address,
): Draft {
  if (name === "" || name.length > MAX_NAME_LENGTH) {
    const text = `Cannot create ${quote(name)}: a name has 1 to ${MAX_NAME_LENGTH} characters`;
    throw refusal("not-acceptable", text);
  }
  const node: Node = {
    name,
    config: { ...home.realm.defaults(home.address, name), ...settings },
    created: Date.now(),
    affiliations: [],
    subscriptionCount: 0,
    itemCount: 0,
    itemBytes: 0,
    nextPosition: 0,
  };
  const draft = { node, changes: [] };
  if (creator === home.address) return draft;
  return withAffiliations(home, draft, new Map([[creator, "owner"]]));
}

export async function create(request: Request): Promise<Element> {
  const { home, asker, action, pubsub, envelope } = request;
  await home.realm.checkCreator(home, asker);
  const name = action.attrs.node || envelope.id;
  if (home.nodes.has(name)) throw refusal("conflict", `Cannot create ${quote(name)}: it exists`);
  const form = formIn(child(pubsub, "configure"), CONFIG_FORM);
  const { node, changes } = draftNode(home, name, settingsIn(home, form), asker);
  await home.save(node, changes);
  return xml("pubsub", { xmlns: PUBSUB_NS }, xml("create", { node: name }));
}

export function showDefaults({ home }: Request): Element {
  const form = configForm(home, home.realm.defaults(home.address, ""));
  return xml("pubsub", { xmlns: OWNER_NS }, xml("default", {}, form));
}

export function showConfig(request: Request): Element {
  const node = ownedNodeOf(request);
  const form = configForm(request.home, node.config);
  return xml("pubsub", { xmlns: OWNER_NS }, xml("configure", { node: node.name }, form));
}

export async function configure(request: Request): Promise<void> {
  const { home, action } = request;
  const before = ownedNodeOf(request);
  const form = formIn(action, CONFIG_FORM);
  if (!form) throw refusal("bad-request", `Cannot configure ${quote(before.name)} without a form`);
  if (form.type === "cancel") return;
  const config = { ...before.config, ...settingsIn(home, form) };
  const node = await saveItems(home, { ...before, config });
  if (config.notify_config) await announce(home, node, xml("configuration", { node: node.name }));
}

export async function purge(request: Request): Promise<void> {
  const { home } = request;
  const node = ownedNodeOf(request);
  if (!node.config.persist_items) throw unsupported("persistent-items");
  await home.save({ ...node, itemCount: 0, itemBytes: 0 }, await itemRemovals(home, node));
  await announce(home, node, xml("purge", { node: node.name }));
}

export function deleteOwned(request: Request): Promise<void> {
  const uri = child(request.action, "redirect")?.attrs.uri;
  return deleteNode(request.home, ownedNodeOf(request), uri);
}

/** Deletes a node with all that belongs to it, and tells its audience. */
export async function deleteNode(home: Home, node: Node, redirect?: string): Promise<void> {
  const audience = node.config.notify_delete ? await audienceOf(home, node) : [];
  const subscribers = (await subscriptionsTo(home, node)).map(({ jid }) => jid);
  const affiliated = node.affiliations.map(([jid]) => jid);
  let draft: Draft = { node, changes: await itemRemovals(home, node) };
  draft = withAffiliations(home, draft, endings(affiliated));
  draft = await withSubscriptions(home, draft, endings(subscribers));
  await home.drop(node, draft.changes);
  if (audience.length === 0) return;
  const moved = redirect !== undefined && xml("redirect", { uri: redirect });
  const message = eventMessage(home, node, xml("delete", { node: node.name }, moved));
  home.realm.context.multicast(message, audience);
}

/** The form in an element, if any. It must not claim another type than one of these. */
export function formIn(parent: Element | undefined, ...types: string[]): FormValues | undefined {
  const element = child(parent, "x", DATA_FORMS_NS);
  const form = element && readForm(element);
  if (form?.formType === undefined || types.includes(form.formType)) return form;
  const text = `Cannot use a form of type ${quote(form.formType)}: it must be "${types[0]}"`;
  throw refusal("bad-request", text);
}

function settingsIn(home: Home, form: FormValues | undefined): Partial<NodeConfig> {
  if (form?.fields.get("pubsub#node_type")?.[0] === "collection") throw unsupported("collections");
  return readSettings(home, form?.fields ?? []);
}
