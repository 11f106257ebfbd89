/** Client state indication (XEP-0352): what can wait while nobody looks at the screen. */

import { child, CLIENT_NS, type Element, elements } from "../../xmpp/element.ts";
import { forwardedIn } from "./outgoing.ts";

export const CSI_NS = "urn:xmpp:csi:0";

/** Payloads that are no news in themselves. */
const QUIET_NAMESPACES = new Set([
  "http://jabber.org/protocol/chatstates",
  "http://jabber.org/protocol/muc#user",
  "http://jabber.org/protocol/pubsub#event",
  "urn:xmpp:carbons:2",
  "urn:xmpp:chat-markers:0",
  "urn:xmpp:delay",
  "urn:xmpp:hints",
  "urn:xmpp:occupant-id:0",
  "urn:xmpp:receipts",
  "urn:xmpp:sid:0",
]);

/** Whether a stanza is not worth waking a phone's radio for. An unknown payload is worth it. */
export function canWait(stanza: Element): boolean {
  const { type } = stanza.attrs;
  if (stanza.name === "presence") return type === undefined || type === "unavailable";
  if (stanza.name !== "message" || type === "error") return false;
  if (type === "headline") return true;
  const copied = child(forwardedIn(stanza), "message", CLIENT_NS);
  return elements(stanza).every(isQuiet) && (!copied || canWait(copied));
}

function isQuiet(payload: Element): boolean {
  if (payload.name === "thread") return true;
  return QUIET_NAMESPACES.has(payload.ns ?? "") && !child(payload, "invite");
}
