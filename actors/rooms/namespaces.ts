/** The XML namespaces that rooms speak. */

export const MUC_NS = "http://jabber.org/protocol/muc";
export const MUC_USER_NS = `${MUC_NS}#user`;
export const MUC_ADMIN_NS = `${MUC_NS}#admin`;
export const MUC_OWNER_NS = `${MUC_NS}#owner`;
export const ROOM_CONFIG_FORM = `${MUC_NS}#roomconfig`;
export const ROOM_INFO_FORM = `${MUC_NS}#roominfo`;
export const REGISTER_FORM = `${MUC_NS}#register`;
export const VOICE_REQUEST_FORM = `${MUC_NS}#request`;

export const DISCO_INFO_NS = "http://jabber.org/protocol/disco#info";
export const DISCO_ITEMS_NS = "http://jabber.org/protocol/disco#items";
export const DIRECT_INVITE_NS = "jabber:x:conference";
export const HINTS_NS = "urn:xmpp:hints";
export const OCCUPANT_ID_NS = "urn:xmpp:occupant-id:0";
export const PING_NS = "urn:xmpp:ping";
export const REGISTER_NS = "jabber:iq:register";
export const STANZA_ID_NS = "urn:xmpp:sid:0";
export const VCARD_NS = "vcard-temp";

export const RETRACT_NS = "urn:xmpp:message-retract:1";
export const MODERATE_NS = "urn:xmpp:message-moderate:1";
export const FASTEN_NS = "urn:xmpp:fasten:0";
export const OLD_RETRACT_NS = "urn:xmpp:message-retract:0";
export const OLD_MODERATE_NS = "urn:xmpp:message-moderate:0";
