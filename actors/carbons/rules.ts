/** Which messages are copied (XEP-0280 §6.1). The hooks leave out private and groupchat ones. */

import { child, type Element, elements } from "../../xmpp/element.ts";
import { resourceOf } from "../../xmpp/jid.ts";
import { stanzaType } from "../../xmpp/stanza.ts";
import { CONVERSATION_NAMESPACES, MUC_USER_NS } from "./namespaces.ts";

/** Which side of a conversation a copy shows. */
export type Direction = "sent" | "received";

/** Whether a message to or from `peer` is copied. Errors follow the message that they answer. */
export function isEligible(message: Element, direction: Direction, peer: string): boolean {
  const roomMarker = child(message, "x", MUC_USER_NS);
  if (child(roomMarker, "invite")) return true;
  // A room itself sends a private message to each device that is in it.
  if (roomMarker && resourceOf(peer) !== undefined) return direction === "sent";
  const type = stanzaType(message);
  if (type === "chat" || (type === "normal" && child(message, "body"))) return true;
  return elements(message).some(({ ns = "" }) => CONVERSATION_NAMESPACES.includes(ns));
}
