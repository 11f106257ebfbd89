/** What the members of the load say. */

export const ROOMS = "conference.localhost";
export const LOBBY = `lobby@${ROOMS}`;
export const MUC_NS = "http://jabber.org/protocol/muc";
export const PUBSUB_NS = "http://jabber.org/protocol/pubsub";
export const REMINDERS_NS = "urn:xmpp:reminders:0";
export const DESCRIPTION = "muc#roomconfig_roomdesc";

export function iq(type: "get" | "set", to: string | undefined, payload: string): string {
  return `<iq type="${type}"${to ? ` to="${to}"` : ""}>${payload}</iq>`;
}

export function message(to: string, body: string, type = "chat"): string {
  return `<message to="${to}" type="${type}"><body>${body}</body></message>`;
}

export function joining(room: string, nick: string): string {
  const history = `<history maxstanzas="0"/>`;
  return `<presence to="${room}/${nick}"><x xmlns="${MUC_NS}">${history}</x></presence>`;
}

export function form(type: string, fields: Record<string, string>): string {
  const written = Object.entries({ FORM_TYPE: type, ...fields })
    .map(([name, value]) => `<field var="${name}"><value>${value}</value></field>`);
  return `<x xmlns="jabber:x:data" type="submit">${written.join("")}</x>`;
}

export function configuring(room: string, fields: Record<string, string>): string {
  const filled = form(`${MUC_NS}#roomconfig`, fields);
  return iq("set", room, `<query xmlns="${MUC_NS}#owner">${filled}</query>`);
}

export function rosterSet(item: string): string {
  return iq("set", undefined, `<query xmlns="jabber:iq:roster">${item}</query>`);
}

export function reminding(text: string): string {
  const content = `<date>2999-01-01T00:00:00Z</date><text>${text}</text>`;
  return iq("set", "localhost", `<reminder xmlns="${REMINDERS_NS}">${content}</reminder>`);
}

export function pubsub(type: "get" | "set", to: string | undefined, request: string): string {
  return iq(type, to, `<pubsub xmlns="${PUBSUB_NS}">${request}</pubsub>`);
}

export function publishing(to: string | undefined, node: string, text: string): string {
  const item = `<item id="current"><note xmlns="urn:example:note">${text}</note></item>`;
  return pubsub("set", to, `<publish node="${node}">${item}</publish>`);
}

/** Too many lines to stay in a room. */
export function longText(token: string): string {
  return `${token}\n${`Line of ${token}, with ü and 😀\n`.repeat(8)}`;
}

/** Requests to the features whose records the ledger does not follow. Any answer will do. */
export function errands(self: string, other: string): string[] {
  const own = (type: "get" | "set", payload: string) => iq(type, undefined, payload);
  const disco = "http://jabber.org/protocol/disco";
  const paging = `<set xmlns="http://jabber.org/protocol/rsm"><max>3</max><before/></set>`;
  const filter = form("urn:xmpp:mam:2", { with: other, start: "2020-01-01T00:00:00Z" });
  const blocked = `<item jid="pest@localhost"/>`;
  const upload = `xmlns="urn:xmpp:http:upload:0" filename="a.txt" size="5"`;
  const command = `xmlns="http://jabber.org/protocol/commands" action="execute"`;
  return [
    iq("get", "localhost", `<ping xmlns="urn:xmpp:ping"/>`),
    iq("get", "localhost", `<query xmlns="${disco}#info"/>`),
    iq("get", ROOMS, `<query xmlns="${disco}#items">${paging}</query>`),
    iq("get", LOBBY, `<query xmlns="${disco}#info"/>`),
    iq("get", other, `<query xmlns="jabber:iq:last"/>`),
    iq("get", `${other}/desk`, `<query xmlns="jabber:iq:version"/>`),
    iq("get", other, `<vCard xmlns="vcard-temp"/>`),
    iq("get", "localhost", `<services xmlns="urn:xmpp:extdisco:2"/>`),
    iq("get", "proxy.localhost", `<query xmlns="http://jabber.org/protocol/bytestreams"/>`),
    iq("get", "upload.localhost", `<request ${upload} content-type="text/plain"/>`),
    iq("set", "localhost", `<command ${command} node="ping"/>`),
    iq("set", "localhost", `<command ${command} node="urn:xmpp:invite#invite"/>`),
    iq("set", LOBBY, `<query xmlns="urn:xmpp:mam:2">${paging}</query>`),
    own("set", `<query xmlns="urn:xmpp:mam:2">${filter}${paging}</query>`),
    own("set", `<prefs xmlns="urn:xmpp:mam:2" default="always"><always/><never/></prefs>`),
    own("get", `<query xmlns="jabber:iq:register"/>`),
    own("get", `<query xmlns="jabber:iq:roster" ver=""/>`),
    own("set", `<enable xmlns="urn:xmpp:carbons:2"/>`),
    own("set", `<block xmlns="urn:xmpp:blocking">${blocked}</block>`),
    own("set", `<unblock xmlns="urn:xmpp:blocking">${blocked}</unblock>`),
    own("set", `<enable xmlns="urn:xmpp:push:0" jid="pubsub.localhost" node="${self}"/>`),
    own("set", `<vCard xmlns="vcard-temp"><FN>${self}</FN></vCard>`),
    own("set", `<query xmlns="jabber:iq:private"><note xmlns="urn:example:note">1</note></query>`),
    pubsub("set", "pubsub.localhost", `<create node="${self}"/>`),
    pubsub("set", "pubsub.localhost", `<subscribe node="${other}" jid="${self}"/>`),
    pubsub("get", "pubsub.localhost", `<items node="${other}" max_items="2"/>`),
    publishing("pubsub.localhost", self, "News"),
  ];
}
