/** The avatar in PEP (XEP-0084) as the photo of a vCard (XEP-0398). */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { children, childText, type Element, text, xml } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { put, remove } from "../contract/mod.ts";
import type { Home } from "../lib/pubsub/homes.ts";
import { itemOf, lastItem } from "../lib/pubsub/items.ts";
import { editAndAnnounce } from "../lib/pubsub/publishing.ts";
import { type Avatar, avatarChanged, avatars } from "./messages.ts";
import { AVATAR_DATA, AVATAR_METADATA, VCARD_NS } from "./namespaces.ts";
import { contentOf, isOpen, nodeToEdit, ownItem } from "./own-nodes.ts";
import type { Parts } from "./parts.ts";
import { vcards } from "./tables.ts";

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const UNKNOWN_TYPE = "application/octet-stream";

/** An image. */
export interface Photo {
  readonly type: string;
  readonly bytes: Buffer;
  /** Its SHA-1, in hex. */
  readonly hash: string;
}

/** The image in a vCard's `<PHOTO/>`. */
export function readPhoto(element: Element): Photo {
  const photo = decode(childText(element, "BINVAL") ?? "", childText(element, "TYPE"));
  if (photo) return photo;
  throw new StanzaError("bad-request", { text: "Cannot set the photo: its BINVAL must be base64" });
}

/** A vCard's `<PHOTO/>`. */
export function photoElement({ type, bytes }: Photo): Element {
  const content = [xml("TYPE", {}, type), xml("BINVAL", {}, bytes.toString("base64"))];
  return xml("PHOTO", { xmlns: VCARD_NS }, content);
}

/** The image that the metadata names, if the data node holds it. Its hash is worked out anew. */
export async function currentPhoto(home: Home): Promise<Photo | undefined> {
  const metadata = home.nodes.get(AVATAR_METADATA);
  const data = home.nodes.get(AVATAR_DATA);
  if (!metadata || !data) return undefined;
  const infos = children(contentOf(await lastItem(home, metadata)), "info");
  const { id, type } = infos.find(({ attrs }) => attrs.url === undefined)?.attrs ?? {};
  const content = id === undefined ? undefined : contentOf(await itemOf(home, data, id));
  return content && decode(text(content), type);
}

/** Whether anybody may read both avatar nodes. */
export function hasOpenAvatar(home: Home): boolean {
  return isOpen(home, AVATAR_DATA) && isOpen(home, AVATAR_METADATA);
}

/** Publishes an image as the avatar. New nodes are as public as the vCard that it came in. */
export async function publishPhoto(home: Home, { type, bytes, hash }: Photo): Promise<void> {
  const data = xml("data", { xmlns: AVATAR_DATA }, bytes.toString("base64"));
  const info = xml("info", { id: hash, type, bytes: bytes.length });
  await publishTo(home, AVATAR_DATA, hash, data);
  await publishTo(home, AVATAR_METADATA, hash, xml("metadata", { xmlns: AVATAR_METADATA }, info));
}

/** Announces that there is no avatar any more, and erases the image. */
export async function withdrawPhoto(home: Home, { hash }: Photo): Promise<void> {
  await publishTo(home, AVATAR_METADATA, "none", xml("metadata", { xmlns: AVATAR_METADATA }));
  await editAndAnnounce(home, nodeToEdit(home, AVATAR_DATA), { retract: [hash] });
}

/** Brings the hash that goes into the account's presence up to date. */
export async function refreshAvatar({ context }: Parts, home: Home): Promise<void> {
  const owner = home.address;
  const [photo, before, vcard] = await Promise.all([
    currentPhoto(home),
    context.store.get(avatars, [owner]),
    context.store.get(vcards, [owner]),
  ]);
  // A client publishes the image first, which displaces the old one before the metadata follows.
  if (!photo && await awaitsMetadata(home)) return;
  const avatar: Avatar | undefined = photo &&
    { hash: photo.hash, public: hasOpenAvatar(home) || vcard?.publicPhoto === photo.hash };
  if (avatar?.hash === before?.hash && avatar?.public === before?.public) return;
  await context.store.commit([avatar ? put(avatars, [owner], avatar) : remove(avatars, [owner])]);
  await context.emit(avatarChanged, { owner, avatar });
}

async function awaitsMetadata(home: Home): Promise<boolean> {
  const [data, metadata] = await Promise.all([AVATAR_DATA, AVATAR_METADATA].map((name) => {
    const node = home.nodes.get(name);
    return node && lastItem(home, node);
  }));
  return data !== undefined && metadata !== undefined && data.time > metadata.time;
}

function publishTo(home: Home, name: string, id: string, payload: Element): Promise<void> {
  const draft = nodeToEdit(home, name, { access_model: "open" });
  return editAndAnnounce(home, draft, { publish: [ownItem(home, id, payload)] });
}

function decode(encoded: string, type: string | undefined): Photo | undefined {
  const compact = encoded.replace(/\s+/g, "");
  const bytes = Buffer.from(BASE64.test(compact) ? compact : "", "base64");
  if (bytes.length === 0) return undefined;
  const hash = createHash("sha1").update(bytes).digest("hex");
  return { type: type?.trim().slice(0, 100) || UNKNOWN_TYPE, bytes, hash };
}
