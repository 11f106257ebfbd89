export const PIE_NS = "urn:xmpp:pie:0";
export const SCRAM_NS = `${PIE_NS}#scram`;
export const ARCHIVE_NS = `${PIE_NS}#mam`;
export const INCLUDE_NS = "http://www.w3.org/2001/XInclude";
export const FORWARD_NS = "urn:xmpp:forward:0";
export const ROSTER_NS = "jabber:iq:roster";
export const PRIVATE_NS = "jabber:iq:private";
export const PRIVACY_NS = "jabber:iq:privacy";

/** Prosody's further account fields, as attributes of `<user/>`. */
const EXTENDED_NS = "http://prosody.im/protocol/extended-xep0227";
export const CREATED = `{${EXTENDED_NS}}created`;
export const DISABLED = `{${EXTENDED_NS}}disabled`;
