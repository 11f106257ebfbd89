export const CARBONS_NS = "urn:xmpp:carbons:2";
export const FORWARD_NS = "urn:xmpp:forward:0";
export const HINTS_NS = "urn:xmpp:hints";
export const MUC_USER_NS = "http://jabber.org/protocol/muc#user";

/** Payloads that make a message part of a conversation even without a body. */
export const CONVERSATION_NAMESPACES = [
  "eu.siacs.conversations.axolotl",
  "http://jabber.org/protocol/chatstates",
  "jabber:x:conference",
  "urn:xmpp:chat-markers:0",
  "urn:xmpp:jingle-message:0",
  "urn:xmpp:message-retract:1",
  "urn:xmpp:omemo:2",
  "urn:xmpp:reactions:0",
  "urn:xmpp:receipts",
];
