/** The namespaces and node names that this feature gives a meaning. */

export const AVATAR_DATA = "urn:xmpp:avatar:data";
export const AVATAR_METADATA = "urn:xmpp:avatar:metadata";
export const BOOKMARKS = "urn:xmpp:bookmarks:1";
export const LEGACY_BOOKMARKS = "storage:bookmarks";
export const PRIVATE_NS = "jabber:iq:private";
export const VCARD_NS = "vcard-temp";
export const VCARD4_NODE = "urn:xmpp:vcard4";
export const VCARD4_NS = "urn:ietf:params:xml:ns:vcard-4.0";
