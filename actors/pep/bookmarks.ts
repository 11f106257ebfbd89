/** Bookmarks (XEP-0402): their defaults, and their form as one list (XEP-0048). */

import { child, childText, type Element, elements, xml } from "../../xmpp/element.ts";
import { parseBoolean } from "../../xmpp/forms.ts";
import { domainOf, localOf } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { refusal } from "../lib/pubsub/errors.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { allItems, saveItems } from "../lib/pubsub/items.ts";
import type { Item } from "../lib/pubsub/model.ts";
import { editAndAnnounce } from "../lib/pubsub/publishing.ts";
import type { Draft } from "../lib/pubsub/ties.ts";
import { BOOKMARKS, LEGACY_BOOKMARKS } from "./namespaces.ts";
import { type DefaultBookmark, roomAddress } from "./options.ts";
import { contentOf, nodeToEdit, ownItem } from "./own-nodes.ts";
import type { Parts } from "./parts.ts";
import { privateChanges } from "./private-store.ts";
import { clearedBookmarks, privateXml } from "./tables.ts";

/** What both forms of a bookmark have. */
interface Bookmark extends Omit<DefaultBookmark, "jid"> {
  /** What clients keep there in their own namespaces. */
  readonly extensions?: readonly Element[];
}

/** Gives the default bookmarks to an account that has never stored any. */
export async function seedBookmarks({ context }: Parts, home: Home): Promise<void> {
  if (home.nodes.has(BOOKMARKS)) return;
  const publish = context.options(domainOf(home.address)).default_bookmarks.map((given) =>
    ownItem(home, given.jid, nativeForm({ ...given, name: given.name ?? localOf(given.jid) }))
  );
  if (publish.length === 0 || await context.store.get(clearedBookmarks, [home.address])) return;
  try {
    await saveItems(home, nodeToEdit(home, BOOKMARKS).node, { publish });
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error;
    context.log.warn("Cannot add default bookmarks", { jid: home.address, error: error.message });
  }
}

/** All bookmarks as a `<storage/>`. */
export async function bookmarkList({ context }: Parts, home: Home): Promise<Element> {
  const conferences = [...await storedBookmarks(home)].map(([jid, it]) => legacyForm(jid, it));
  const others = await context.store.get(privateXml, [home.address, LEGACY_BOOKMARKS, "storage"]);
  const rest = others?.flatMap((text) => elements(parseElement(text, "")));
  return xml("storage", { xmlns: LEGACY_BOOKMARKS }, conferences, rest);
}

/** Makes the bookmarks those of a `<storage/>`. Only the ones that differ are published. */
export async function replaceBookmarks(parts: Parts, home: Home, list: Element): Promise<void> {
  const stored = await storedBookmarks(home);
  const wanted = bookmarksIn(list);
  const publish: Item[] = [];
  for (const [jid, bookmark] of wanted) {
    const before = stored.get(jid);
    const element = nativeForm({ ...bookmark, extensions: mergedExtensions(bookmark, before) });
    if (before && serialize(nativeForm(before)) === serialize(element)) continue;
    publish.push(ownItem(home, jid, element));
  }
  const retract = [...stored.keys()].filter((jid) => !wanted.has(jid));
  const { node } = draftFor(home, wanted.size);
  const changes = await privateChanges(parts, home.address, [restOf(list)]);
  await editAndAnnounce(home, { node, changes }, { publish, retract });
}

/** Adds those bookmarks of a `<storage/>` that the account lacks. */
export async function mergeBookmarks(parts: Parts, home: Home, list: Element): Promise<void> {
  const stored = await storedBookmarks(home);
  const missing = [...bookmarksIn(list)].filter(([jid]) => !stored.has(jid));
  const publish = missing.map(([jid, bookmark]) => ownItem(home, jid, nativeForm(bookmark)));
  const changes = await privateChanges(parts, home.address, [restOf(list)], { replace: false });
  await saveItems(home, draftFor(home, stored.size + missing.length).node, { publish }, changes);
}

/** The node, widened if some client set it to hold fewer than the list has. */
function draftFor(home: Home, count: number): Draft {
  const { node, changes } = nodeToEdit(home, BOOKMARKS);
  const { max_items: max } = node.config;
  const max_items = max !== "max" && max < count ? "max" : max;
  return { node: { ...node, config: { ...node.config, max_items, persist_items: true } }, changes };
}

async function storedBookmarks(home: Home): Promise<Map<string, Bookmark>> {
  const node = home.nodes.get(BOOKMARKS);
  const bookmarks = new Map<string, Bookmark>();
  for (const item of node ? await allItems(home, node) : []) {
    const conference = contentOf(item);
    if (conference?.name !== "conference" || !roomAddress(item.id)) continue;
    bookmarks.set(item.id, readBookmark(conference, elements(child(conference, "extensions"))));
  }
  return bookmarks;
}

function bookmarksIn(list: Element): Map<string, Bookmark> {
  if (list.name !== "storage" || list.ns !== LEGACY_BOOKMARKS) {
    const text = `Cannot store <${list.name}/> as bookmarks: it must be a <storage/>`;
    throw refusal("bad-request", text, "invalid-payload");
  }
  const bookmarks = new Map<string, Bookmark>();
  for (const conference of elements(list)) {
    const jid = roomOf(conference);
    const extensions = elements(conference).filter(({ ns }) => ns !== LEGACY_BOOKMARKS);
    if (jid) bookmarks.set(jid, readBookmark(conference, extensions));
  }
  return bookmarks;
}

/** What a node of rooms cannot hold, such as links. It is kept as private XML. */
function restOf(list: Element): Element {
  return xml("storage", { xmlns: LEGACY_BOOKMARKS }, elements(list).filter((it) => !roomOf(it)));
}

function roomOf({ name, ns, attrs }: Element): string | undefined {
  return name === "conference" && ns === LEGACY_BOOKMARKS ? roomAddress(attrs.jid) : undefined;
}

/** Old clients drop what they do not know, so an extension that is missing stays. */
function mergedExtensions({ extensions = [] }: Bookmark, before?: Bookmark): Element[] {
  const kept = before?.extensions?.filter((old) =>
    !extensions.some(({ name, ns }) => name === old.name && ns === old.ns)
  );
  return [...kept ?? [], ...extensions];
}

function readBookmark(conference: Element, extensions: readonly Element[]): Bookmark {
  return {
    name: conference.attrs.name,
    autojoin: parseBoolean(conference.attrs.autojoin) ?? false,
    nick: childText(conference, "nick"),
    password: childText(conference, "password"),
    extensions,
  };
}

function nativeForm(bookmark: Bookmark): Element {
  const { name, autojoin, extensions = [] } = bookmark;
  return xml(
    "conference",
    { xmlns: BOOKMARKS, name, autojoin: String(autojoin) },
    credentials(bookmark),
    extensions.length > 0 && xml("extensions", {}, extensions),
  );
}

function legacyForm(jid: string, bookmark: Bookmark): Element {
  const { name, autojoin, extensions } = bookmark;
  const attrs = { xmlns: LEGACY_BOOKMARKS, jid, name, autojoin: autojoin ? "1" : "0" };
  return xml("conference", attrs, credentials(bookmark), extensions);
}

function credentials({ nick, password }: Bookmark): Element[] {
  return [
    ...nick ? [xml("nick", {}, nick)] : [],
    ...password ? [xml("password", {}, password)] : [],
  ];
}
