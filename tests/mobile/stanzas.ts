/** The stanzas that the tests of several features say. */

import { child, childText, type Element } from "../../xmpp/element.ts";

export const BLOCKING_NS = "urn:xmpp:blocking";
export const CARBONS_NS = "urn:xmpp:carbons:2";
export const ENABLE_CARBONS = `<iq type="set"><enable xmlns="${CARBONS_NS}"/></iq>`;

export const chat = (to: string, body: string) =>
  `<message type="chat" to="${to}"><body>${body}</body></message>`;

export const error = (type: string, condition: string) =>
  `<error type="${type}"><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error>`;

export const carbon = (direction: string, attrs = "", content = "") =>
  `<message><${direction} xmlns="${CARBONS_NS}"><forwarded xmlns="urn:xmpp:forward:0">` +
  `<message xmlns="jabber:client" ${attrs}>${content}</message></forwarded></${direction}></message>`;

export const blockingSet = (name: string, items: string) =>
  `<iq type="set"><${name} xmlns="${BLOCKING_NS}">${items}</${name}></iq>`;

const items = (jids: string[]) => jids.map((jid) => `<item jid="${jid}"/>`).join("");
export const block = (...jids: string[]) => blockingSet("block", items(jids));
export const unblock = (...jids: string[]) => blockingSet("unblock", items(jids));

/** The link in a message that became a paste. */
export const linkOf = (message: Element) =>
  childText(child(message, "query", "jabber:iq:oob"), "url");
export const pathOf = (message: Element) => `/pastebin/${linkOf(message)!.split("/").pop()}`;
