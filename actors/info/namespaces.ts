/** The namespaces that this feature answers. */

export const DISCO_INFO_NS = "http://jabber.org/protocol/disco#info";
export const DISCO_ITEMS_NS = "http://jabber.org/protocol/disco#items";
export const LAST_ACTIVITY_NS = "jabber:iq:last";
export const PING_NS = "urn:xmpp:ping";
export const TIME_NS = "urn:xmpp:time";
export const VERSION_NS = "jabber:iq:version";
