/** The stanzas that the room tests say again and again. */

import { child, childText, type Element } from "../../xmpp/element.ts";
import { readForm } from "../../xmpp/forms.ts";
import { type Client, escapeXml, uniqueName } from "../support/mod.ts";

export const SERVICE = "conference.localhost";
export const MUC = "http://jabber.org/protocol/muc";
export const PUBLISH = "{urn:tercet:muc:0}publish_log";
export const DISCO_INFO = "http://jabber.org/protocol/disco#info";
export const DISCO_ITEMS = "http://jabber.org/protocol/disco#items";

export type Fields = Record<string, string | number | string[]>;

export const userX = (content = "") => `<x xmlns="${MUC}#user">${content}</x>`;
export const codes = (...list: number[]) => list.map((code) => `<status code="${code}"/>`).join("");
export const error = (condition: string) =>
  `<error><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error>`;
export const bodiesOf = (messages: Element[]) => messages.map((each) => childText(each, "body"));
export const stanzaIdOf = (message: Element) =>
  child(message, "stanza-id", "urn:xmpp:sid:0")?.attrs.id;
export const occupantIdOf = (stanza: Element) =>
  child(stanza, "occupant-id", "urn:xmpp:occupant-id:0")?.attrs.id;

export function form(formType: string, fields: Fields) {
  const lines = Object.entries({ FORM_TYPE: formType, ...fields }).map(([name, value]) => {
    const values = [value].flat().map((each) => `<value>${escapeXml(String(each))}</value>`);
    return `<field var="${name}">${values.join("")}</field>`;
  });
  return `<x xmlns="jabber:x:data" type="submit">${lines.join("")}</x>`;
}

/** A room's name, and what one says to it. */
export class TestRoom {
  readonly name = uniqueName("room");
  readonly jid = `${this.name}@${SERVICE}`;

  /** Creates a room as `owner`, whose nick is "owner", and leaves nothing unread. */
  static async create(owner: Client, fields?: Fields) {
    const room = new TestRoom();
    await room.join(owner, "owner");
    if (fields) await room.configure(owner, fields);
    await owner.drain();
    return room;
  }

  knock(user: Client, nick: string, request = "") {
    user.send(`<presence to="${this.jid}/${nick}"><x xmlns="${MUC}">${request}</x></presence>`);
  }

  /** Joins, and reads one's own presence, the history and the subject. */
  async join(user: Client, nick: string, request = "") {
    this.knock(user, nick, request);
    const self = await user.expect(this.presence(nick, codes(110)));
    const history: Element[] = [];
    while (true) {
      const message = await user.expect(({ name, attrs }) =>
        name === "message" && attrs.type === "groupchat" && attrs.from!.startsWith(this.jid)
      );
      if (child(message, "subject")) return { self, history, subject: message };
      if (child(message, "delay", "urn:xmpp:delay")) history.push(message);
    }
  }

  async refuses(user: Client, nick: string, condition: string, request = "") {
    this.knock(user, nick, request);
    await user.expect(`<presence type="error"><x xmlns="${MUC}"/>${error(condition)}</presence>`);
  }

  async leave(user: Client, nick: string) {
    user.send(`<presence to="${this.jid}/${nick}" type="unavailable"/>`);
    await user.expect(this.departure(nick, codes(110)));
  }

  presence(nick: string, content = "") {
    return `<presence from="${this.jid}/${nick}" type="(absent)">${userX(content)}</presence>`;
  }

  departure(nick: string, content = "") {
    return `<presence from="${this.jid}/${nick}" type="unavailable">${userX(content)}</presence>`;
  }

  notice(content: string) {
    return `<message from="${this.jid}">${userX(content)}</message>`;
  }

  groupchat(content: string, id = uniqueName("m")) {
    return `<message type="groupchat" to="${this.jid}" id="${id}">${content}</message>`;
  }

  /** Sends a groupchat message and returns its echo. */
  post(user: Client, content: string, id = uniqueName("m")) {
    user.send(this.groupchat(content, id));
    return user.expect(`<message type="groupchat" id="${id}"/>`);
  }

  say(user: Client, body: string) {
    return this.post(user, `<body>${body}</body>`);
  }

  iq(type: string, payload: string) {
    return `<iq type="${type}" to="${this.jid}">${payload}</iq>`;
  }

  admin(items: string, type = "set") {
    return this.iq(type, `<query xmlns="${MUC}#admin">${items}</query>`);
  }

  owner(content: string, type = "set") {
    return this.iq(type, `<query xmlns="${MUC}#owner">${content}</query>`);
  }

  /** A name without `#` or `}` is short for `muc#roomconfig_NAME`. */
  settings(fields: Fields) {
    const named = Object.entries(fields).map(([name, value]) => [
      /[#}]/.test(name) ? name : `muc#roomconfig_${name}`,
      value,
    ]);
    return this.owner(form(`${MUC}#roomconfig`, Object.fromEntries(named)));
  }

  configure(owner: Client, fields: Fields) {
    return owner.iq(this.settings(fields));
  }

  async currentSettings(owner: Client) {
    const query = child(await owner.iq(this.owner("", "get")), "query", `${MUC}#owner`);
    return Object.fromEntries(readForm(child(query, "x", "jabber:x:data")!).fields);
  }

  affiliate(admin: Client, jid: string, affiliation: string) {
    return admin.iq(this.admin(`<item jid="${jid}" affiliation="${affiliation}"/>`));
  }

  get infoRequest() {
    return this.iq("get", `<query xmlns="${DISCO_INFO}"/>`);
  }

  /** The fields of the room's disco#info form. */
  async info(user: Client) {
    const query = child(await user.iq(this.infoRequest), "query", DISCO_INFO);
    return Object.fromEntries(readForm(child(query, "x", "jabber:x:data")!).fields);
  }

  get archiveRequest() {
    return this.iq("set", `<query xmlns="urn:xmpp:mam:2"/>`);
  }

  /** The messages in the room's archive. */
  async archive(user: Client) {
    await user.iq(this.archiveRequest);
    const results = await user.drain(`<message><result xmlns="urn:xmpp:mam:2"/></message>`);
    return results.map((message) => {
      const result = child(message, "result", "urn:xmpp:mam:2");
      return child(child(result, "forwarded", "urn:xmpp:forward:0"), "message", "jabber:client")!;
    });
  }
}

/** Joins each under their nick, and leaves nothing unread for them or for `owner`. */
export async function gather(room: TestRoom, owner: Client, guests: Record<string, Client>) {
  for (const [nick, guest] of Object.entries(guests)) await room.join(guest, nick);
  for (const user of [owner, ...Object.values(guests)]) await user.drain();
}
