/** Which messages are worth keeping, and how they are marked as late. */

import { DELAY_NS, delayElement } from "../../xmpp/datetime.ts";
import {
  child,
  type Element,
  elements,
  withChildren,
  withoutChildren,
} from "../../xmpp/element.ts";
import { prepareDomain } from "../../xmpp/jid.ts";
import { stanzaType } from "../../xmpp/stanza.ts";

const CHAT_STATES_NS = "http://jabber.org/protocol/chatstates";
const HINTS_NS = "urn:xmpp:hints";

/** What may travel with a chat state without saying anything itself. */
const INCIDENTAL_NAMESPACES = new Set([
  CHAT_STATES_NS,
  DELAY_NS,
  HINTS_NS,
  "http://jabber.org/protocol/muc#user",
  "urn:xmpp:carbons:2",
  "urn:xmpp:occupant-id:0",
  "urn:xmpp:sid:0",
]);

/** `refuse` is for text that will never be read, which its sender should know. */
export function treatmentOf(message: Element): "store" | "drop" | "refuse" {
  const type = stanzaType(message);
  if (type === "groupchat") return "refuse";
  if (message.name !== "message" || type === "headline" || type === "error") return "drop";
  if (child(message, "no-store", HINTS_NS)) return child(message, "body") ? "refuse" : "drop";
  return isBareChatState(message) && !child(message, "store", HINTS_NS) ? "drop" : "store";
}

/** Adds the host's delay stamp, unless the message has been stored before. */
export function stamped(message: Element, time: number, host: string): Element {
  if (elements(message).some((node) => isStampOf(host, node))) return message;
  return withChildren(message, delayElement(time, host));
}

/** Takes off stamps that a sender made in the host's name. */
export function withoutStampsOf(host: string, message: Element): Element {
  return withoutChildren(message, (node) => isStampOf(host, node));
}

function isStampOf(host: string, { name, ns, attrs }: Element): boolean {
  return name === "delay" && ns === DELAY_NS && prepareDomain(attrs.from ?? "") === host;
}

function isBareChatState(message: Element): boolean {
  const parts = elements(message);
  return parts.some((part) => part.ns === CHAT_STATES_NS) &&
    parts.every((part) => part.name === "thread" || INCIDENTAL_NAMESPACES.has(part.ns ?? ""));
}
