/** Occupant ids (XEP-0421): the same for a user in one room, and unrelated between rooms. */

import { type Element, xml } from "../../xmpp/element.ts";
import { OCCUPANT_ID_NS } from "./namespaces.ts";
import type { Room } from "./room.ts";

const HMAC = { name: "HMAC", hash: "SHA-256" };
const ID_BYTES = 18;
const encoder = new TextEncoder();

/** Derives the id of a bare JID. */
export async function occupantIdOf(room: Room, user: string): Promise<string> {
  const { secret, prosodySalt } = room.record;
  if (prosodySalt !== undefined) return (await sign(user, prosodySalt)).toBase64();
  return (await sign(secret, user)).subarray(0, ID_BYTES).toBase64({ alphabet: "base64url" });
}

async function sign(secret: string, text: string): Promise<Uint8Array> {
  const key = await crypto.subtle.importKey("raw", encoder.encode(secret), HMAC, false, ["sign"]);
  return new Uint8Array(await crypto.subtle.sign(HMAC, key, encoder.encode(text)));
}

/** The element that carries an id. */
export function occupantIdElement(id: string): Element {
  return xml("occupant-id", { xmlns: OCCUPANT_ID_NS, id });
}
