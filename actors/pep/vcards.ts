/** vCards (XEP-0054). The photo is the avatar in PEP, and the vCard4 in PEP follows the text. */

import { childText, type Element, elements, withoutChildren, xml } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, put } from "../contract/mod.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { checkItem, lastItem } from "../lib/pubsub/items.ts";
import type { Item } from "../lib/pubsub/model.ts";
import { editAndAnnounce } from "../lib/pubsub/publishing.ts";
import * as avatars from "./avatars.ts";
import { AVATAR_DATA, AVATAR_METADATA, VCARD4_NODE, VCARD_NS } from "./namespaces.ts";
import { contentOf, isOpen, isReadable, nodeToEdit, ownItem } from "./own-nodes.ts";
import type { Parts } from "./parts.ts";
import { type StoredVcard, vcards } from "./tables.ts";
import { fromVcard4, toVcard4 } from "./vcard4.ts";

const EMPTY = xml("vCard", { xmlns: VCARD_NS });

/** Answers a request. A stranger cannot tell a missing vCard from a missing account. */
export async function answerVcard(
  parts: Parts,
  home: Home,
  { stanza, from, target, time }: Envelope,
): Promise<Element | void> {
  if (stanza.attrs.type === "set") {
    if (target === "self") return await setVcard(parts, home, payloadOf(stanza) ?? EMPTY, time);
    throw new StanzaError("forbidden", { text: "Only its owner can change a vCard" });
  }
  const vcard = await vcardFor(parts, home, bareOf(from));
  if (vcard || target === "self") return vcard ?? EMPTY;
  throw new StanzaError("service-unavailable");
}

/** The vCard, with as much of the nodes as a bare JID may read. */
export async function vcardFor(
  { context }: Parts,
  home: Home,
  asker: string,
): Promise<Element | undefined> {
  const stored = await context.store.get(vcards, [home.address]);
  const newer = await isReadable(home, VCARD4_NODE, asker) && await newerVcard4(home, stored);
  const vcard = newer ? fromVcard4(newer, textOf(stored)) : textOf(stored) ?? EMPTY;
  const photo = await photoFor(home, asker, stored);
  if (photo) return { ...vcard, children: [avatars.photoElement(photo), ...vcard.children] };
  return elements(vcard).length > 0 ? vcard : undefined;
}

/** Stores a vCard unless the account has one. Its photo does not displace an avatar. */
export async function importVcard(parts: Parts, home: Home, vcard: Element): Promise<void> {
  if (vcard.name !== EMPTY.name || vcard.ns !== EMPTY.ns) {
    throw new StanzaError("bad-request", { text: `Cannot use <${vcard.name}/> as a vCard` });
  }
  const { store } = parts.context;
  if (await store.get(vcards, [home.address])) return;
  const { text, photo } = split(home, vcard);
  if (photo && !home.nodes.has(AVATAR_METADATA)) await avatars.publishPhoto(home, photo);
  const publicPhoto = avatars.hasOpenAvatar(home) ? undefined : photo?.hash;
  const record = { xml: serialize(text, ""), time: Date.now(), publicPhoto };
  await store.commit([put(vcards, [home.address], record)]);
  await avatars.refreshAvatar(parts, home);
}

async function setVcard(parts: Parts, home: Home, vcard: Element, time: number): Promise<void> {
  const { store } = parts.context;
  const stored = await store.get(vcards, [home.address]);
  const { text, photo } = split(home, vcard);

  // A client sends back all that it was shown. What the user left as it was stays as private.
  const current = await avatars.currentPhoto(home);
  let publicPhoto = stored?.publicPhoto;
  if (photo?.hash !== current?.hash) {
    if (photo) await avatars.publishPhoto(home, photo);
    else if (current) await avatars.withdrawPhoto(home, current);
    publicPhoto = avatars.hasOpenAvatar(home) ? undefined : photo?.hash;
  }
  const newer = !isOpen(home, VCARD4_NODE) && await newerVcard4(home, stored);
  if (newer && serialize(toVcard4(fromVcard4(newer))) === serialize(toVcard4(text))) {
    const own = serialize(fromVcard4(toVcard4(textOf(stored)), text), "");
    const record = { xml: own, time: stored?.time ?? 0, publicPhoto };
    await store.commit([put(vcards, [home.address], record)]);
    return;
  }
  await publishVcard4(home, text, time);
  await store.commit([
    put(vcards, [home.address], { xml: serialize(text, ""), time, publicPhoto }),
  ]);
}

async function publishVcard4(home: Home, text: Element, time: number): Promise<void> {
  const last = await lastVcard4(home);
  const vcard4 = toVcard4(text, contentOf(last));
  const item = ownItem(home, last?.id ?? "current", vcard4, time);
  if (last ? last.payload === item.payload : elements(vcard4).length === 0) return;
  await editAndAnnounce(home, nodeToEdit(home, VCARD4_NODE), { publish: [item] });
}

/** Takes the image out of a vCard, and checks both parts before anything is stored. */
function split(home: Home, vcard: Element): { text: Element; photo?: avatars.Photo } {
  const element = elements(vcard).find((field) =>
    field.name === "PHOTO" && childText(field, "BINVAL")?.trim()
  );
  const text = withoutChildren(vcard, (field) => field === element);
  checkItem(ownItem(home, "vCard", text));
  return { text, photo: element && avatars.readPhoto(element) };
}

async function photoFor(
  home: Home,
  asker: string,
  stored: StoredVcard | undefined,
): Promise<avatars.Photo | undefined> {
  const allowed = await isReadable(home, AVATAR_METADATA, asker) &&
    await isReadable(home, AVATAR_DATA, asker);
  const photo = allowed || stored?.publicPhoto ? await avatars.currentPhoto(home) : undefined;
  return allowed || photo?.hash === stored?.publicPhoto ? photo : undefined;
}

/** The vCard4, if a client published it since the vCard was set. */
async function newerVcard4(home: Home, stored?: StoredVcard): Promise<Element | undefined> {
  const item = await lastVcard4(home);
  return item && item.time > (stored?.time ?? -1) ? contentOf(item) : undefined;
}

async function lastVcard4(home: Home): Promise<Item | undefined> {
  const node = home.nodes.get(VCARD4_NODE);
  return node && await lastItem(home, node);
}

function textOf(stored: StoredVcard | undefined): Element | undefined {
  return stored && parseElement(stored.xml, "");
}
