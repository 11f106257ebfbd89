/** The namespaces of links. */

export const SERVER_NS = "jabber:server";
export const COMPONENT_NS = "jabber:component:accept";
export const TLS_NS = "urn:ietf:params:xml:ns:xmpp-tls";
export const DIALBACK_NS = "jabber:server:dialback";
export const DIALBACK_FEATURE_NS = "urn:xmpp:features:dialback";
export const BIDI_NS = "urn:xmpp:bidi";
export const BIDI_FEATURE_NS = "urn:xmpp:features:bidi";
export const LIMITS_NS = "urn:xmpp:stream-limits:0";
