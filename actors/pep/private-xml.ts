/** Private XML storage (XEP-0049). */

import { type Element, elements, xml } from "../../xmpp/element.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { bookmarkList, replaceBookmarks, seedBookmarks } from "./bookmarks.ts";
import { LEGACY_BOOKMARKS, PRIVATE_NS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";
import { privateChanges } from "./private-store.ts";
import { privateXml } from "./tables.ts";

/** Answers a query. */
export async function answerPrivate(
  parts: Parts,
  home: Home,
  { stanza, target }: Envelope,
): Promise<Element | void> {
  if (target !== "self") {
    throw new StanzaError("forbidden", { text: "Only its owner can read or change private XML" });
  }
  const content = elements(payloadOf(stanza));
  const isGet = stanza.attrs.type === "get";
  if (content.length === 0 || content.some(({ ns }) => !ns || ns === PRIVATE_NS)) {
    refuse("the query must hold an element with a namespace of its own");
  }
  if (content.length > 1 && (isGet || content.some(isBookmarkList))) {
    refuse("a request for data, or a list of bookmarks, must be alone in its query");
  }
  if (isGet) return xml("query", { xmlns: PRIVATE_NS }, await read(parts, home, content[0]));
  if (isBookmarkList(content[0])) return await replaceBookmarks(parts, home, content[0]);
  await parts.context.store.commit(await privateChanges(parts, home.address, content));
}

/** Whether an element is the `<storage/>` of XEP-0048. */
export function isBookmarkList({ name, ns }: Element): boolean {
  return name === "storage" && ns === LEGACY_BOOKMARKS;
}

async function read(parts: Parts, home: Home, wanted: Element): Promise<Element[]> {
  if (isBookmarkList(wanted)) {
    await seedBookmarks(parts, home);
    return [await bookmarkList(parts, home)];
  }
  const { name, ns = "" } = wanted;
  const texts = await parts.context.store.get(privateXml, [home.address, ns, name]);
  return texts?.map((text) => parseElement(text, "")) ?? [xml(name, { xmlns: ns })];
}

function refuse(reason: string): never {
  throw new StanzaError("not-acceptable", { text: `Cannot use private XML: ${reason}` });
}
