/** A room's vCard and the avatar in it (XEP-0486). */

import { type Envelope, put, remove } from "../contract/mod.ts";
import { children, childText, type Element, elements, xml } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { refusal } from "./errors.ts";
import { VCARD_NS } from "./namespaces.ts";
import { requireOwner } from "./owner.ts";
import type { Room } from "./room.ts";
import { announceStatus, Status } from "./status.ts";
import { vcardTable } from "./tables.ts";

const MAX_VCARD_LENGTH = 262_144;
const MAX_PHOTOS = 8;

/** Answers a request for the vCard. */
export async function showVcard(room: Room): Promise<Element> {
  const stored = await room.context.store.get(vcardTable, [room.record.logId]);
  if (stored === undefined) return xml("vCard", { xmlns: VCARD_NS });
  // Most servers never get here, and need not hold a parser in this worker.
  const { parseElement } = await import("../../xmpp/parser.ts");
  return parseElement(stored);
}

/** Takes an owner's new vCard; an empty one removes it. */
export async function setVcard(room: Room, { from }: Envelope, vcard: Element): Promise<void> {
  requireOwner(room, from);
  const stored = serialize(vcard);
  const photos = children(vcard, "PHOTO").flatMap((photo) => childText(photo, "BINVAL") || []);
  if (stored.length > MAX_VCARD_LENGTH || photos.length > MAX_PHOTOS) {
    const limits = `${MAX_VCARD_LENGTH} characters and ${MAX_PHOTOS} photos`;
    throw refusal("not-acceptable", `A room's vCard may have at most ${limits}`);
  }
  const avatarHashes = await Promise.all(photos.map(hashOf));
  const key = [room.record.logId] as const;
  const empty = elements(vcard).length === 0;
  await room.save({ avatarHashes }, [
    empty ? remove(vcardTable, key) : put(vcardTable, key, stored),
  ]);
  announceStatus(room, [Status.configChanged]);
  // Clients older than XEP-0486 learn of an avatar only this way.
  const update = xml("x", { xmlns: "vcard-temp:x:update" }, xml("photo", {}, avatarHashes[0]));
  room.send(xml("presence", { from: room.jid }, update));
}

/** The SHA-1 of a photo. */
export async function hashOf(base64: string): Promise<string> {
  let image: Uint8Array<ArrayBuffer>;
  try {
    image = Uint8Array.fromBase64(base64);
  } catch {
    throw refusal("bad-request", "A photo's BINVAL must be base64");
  }
  return new Uint8Array(await crypto.subtle.digest("SHA-1", image)).toHex();
}
