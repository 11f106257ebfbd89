export const BLOCKING_NS = "urn:xmpp:blocking";
export const BLOCKING_ERRORS_NS = "urn:xmpp:blocking:errors";
export const REPORTING_NS = "urn:xmpp:reporting:1";
export const OLD_REPORTING_NS = "urn:xmpp:reporting:0";
export const MUC_USER_NS = "http://jabber.org/protocol/muc#user";
export const STANZA_ID_NS = "urn:xmpp:sid:0";
