/** Occupant ids (XEP-0421): the same for a user in one room, and unrelated between rooms. */

import { type Element, xml } from "../../xmpp/element.ts";
import { OCCUPANT_ID_NS } from "./namespaces.ts";
import type { Room } from "./room.ts";

const HMAC = { name: "HMAC", hash: "SHA-256" };
const ID_BYTES = 18;
const encoder = new TextEncoder();

/** Derives the id of a bare JID. */
export async function occupantIdOf(room: Room, user: string): Promise<string> {
  const secret = encoder.encode(room.record.secret);
  const key = await crypto.subtle.importKey("raw", secret, HMAC, false, ["sign"]);
  const signature = await crypto.subtle.sign(HMAC, key, encoder.encode(user));
  return new Uint8Array(signature, 0, ID_BYTES).toBase64({ alphabet: "base64url" });
}

/** The element that carries an id. */
export function occupantIdElement(id: string): Element {
  return xml("occupant-id", { xmlns: OCCUPANT_ID_NS, id });
}
