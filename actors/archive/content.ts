/** Which messages are worth keeping, and the stanza ids that they carry. */

import {
  child,
  type Element,
  elements,
  withChildren,
  withoutChildren,
  xml,
} from "../../xmpp/element.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { HINTS_NS, STANZA_ID_NS } from "./messages.ts";

export const MUC_USER_NS = "http://jabber.org/protocol/muc#user";

/** Payloads that belong to a conversation even without a body. */
const CONVERSATION_NAMESPACES = new Set([
  "eu.siacs.conversations.axolotl",
  "jabber:x:conference",
  "jabber:x:encrypted",
  "jabber:x:oob",
  "urn:xmpp:eme:0",
  "urn:xmpp:fasten:0",
  "urn:xmpp:jingle-message:0",
  "urn:xmpp:message-retract:1",
  "urn:xmpp:omemo:2",
  "urn:xmpp:openpgp:0",
  "urn:xmpp:reactions:0",
]);

/** Whether a message has lasting content, and no hint against keeping it. */
export function isWorthKeeping(message: Element): boolean {
  let worth = false;
  for (const node of elements(message)) {
    const { name, ns = "" } = node;
    if (ns === HINTS_NS && (name === "no-store" || name === "no-permanent-store")) return false;
    worth ||= isContent(node, message);
  }
  return worth;
}

function isContent(node: Element, message: Element): boolean {
  switch (node.ns) {
    case message.ns:
      return node.name === "body" || node.name === "subject";
    case HINTS_NS:
      return node.name === "store";
    case MUC_USER_NS:
      return child(node, "invite") !== undefined;
    case "urn:xmpp:receipts":
    case "urn:xmpp:chat-markers:0":
      // They keep a user's devices in step. In a room they would outnumber the messages.
      return message.attrs.type !== "groupchat" && node.attrs.id !== undefined;
    default:
      return CONVERSATION_NAMESPACES.has(node.ns ?? "");
  }
}

/** Whether a room relayed this message to an occupant; an invitation does not count. */
export function isFromRoom(message: Element): boolean {
  const marker = child(message, "x", MUC_USER_NS);
  return marker !== undefined && child(marker, "invite") === undefined;
}

/** A copy without the children in these namespaces. */
export function withoutNamespaces(stanza: Element, namespaces: readonly string[]): Element {
  return withoutChildren(stanza, (node) => namespaces.includes(node.ns ?? ""));
}

/** A copy with the id that an archive gave it. */
export function withStanzaId(message: Element, by: string, id: string): Element {
  return withChildren(message, xml("stanza-id", { xmlns: STANZA_ID_NS, by, id }));
}

/** A copy without the stanza ids that claim to be from one of our domains, however spelled. */
export function withoutStanzaIds(message: Element, isOurs: (domain: string) => boolean): Element {
  return withoutChildren(message, (node) => {
    if (node.name !== "stanza-id" || node.ns !== STANZA_ID_NS) return false;
    const by = parseJid(node.attrs.by ?? "");
    return by === undefined || isOurs(by.domain);
  });
}
