/** Steps that the tests of the archive and the web log share. */

import { child, childText } from "../../xmpp/element.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { type Client, type TestServer, uniqueName } from "../support/mod.ts";

export { feature as probeFeature } from "./probe/feature.ts";

export const MAM = "urn:xmpp:mam:2";
export const SID = "urn:xmpp:sid:0";
const RSM = "http://jabber.org/protocol/rsm";
const MUC = "http://jabber.org/protocol/muc";

type Fields = Record<string, string | string[]>;
type Asking = { to?: string; fields?: Fields; page?: string; extra?: string };

function form(type: string, fields: Fields) {
  const all = Object.entries({ FORM_TYPE: type, ...fields }).map(([name, values]) =>
    `<field var="${name}">${[values].flat().map((v) => `<value>${v}</value>`).join("")}</field>`
  );
  return `<x xmlns="jabber:x:data" type="submit">${all.join("")}</x>`;
}

export function queryIq({ to, fields = {}, page, extra = "" }: Asking = {}) {
  const set = page ? `<set xmlns="${RSM}">${page}</set>` : "";
  return `<iq type="set" ${to ? `to="${to}"` : ""}>
    <query xmlns="${MAM}" queryid="q">${form(MAM, fields)}${set}${extra}</query></iq>`;
}

export async function query(client: Client, asking?: Asking) {
  const fin = child(await client.iq(queryIq(asking)), "fin", MAM)!;
  const results = client.stream.inbox.takeAll(
    `<message><result xmlns="${MAM}" queryid="q"/></message>`,
  )
    .map((message) => child(message, "result", MAM)!);
  const stanzas = results.map((result) =>
    child(child(result, "forwarded", "urn:xmpp:forward:0"), "message", "jabber:client")!
  );
  const set = child(fin, "set", RSM);
  return {
    ids: results.map((result) => result.attrs.id!),
    stanzas,
    bodies: stanzas.map((stanza) => childText(stanza, "body")),
    complete: fin.attrs.complete === "true",
    first: childText(set, "first"),
    last: childText(set, "last"),
    count: childText(set, "count"),
  };
}

export function chat(from: Client, to: string, body: string, extra = "") {
  from.send(`<message to="${to}" type="chat"><body>${body}</body>${extra}</message>`);
}

export async function join(client: Client, room: string, nick: string) {
  client.send(`<presence to="${room}/${nick}"><x xmlns="${MUC}"/></presence>`);
  await client.expect(`<presence from="${room}/${nick}"/>`);
}

/** The keys are what follows `muc#roomconfig_`. */
export function configure(owner: Client, room: string, settings: Record<string, string>) {
  const fields = Object.entries(settings).map(([name, value]) => [`muc#roomconfig_${name}`, value]);
  const submitted = form(`${MUC}#roomconfig`, Object.fromEntries(fields));
  return owner.iq(
    `<iq type="set" to="${room}"><query xmlns="${MUC}#owner">${submitted}</query></iq>`,
  );
}

/** A public, persistent room, with its owner in it as "Ann". */
export async function createRoom(owner: Client, settings = {}, local = uniqueName("room")) {
  const room = `${local}@conference.${owner.host}`;
  await join(owner, room, "Ann");
  await configure(owner, room, { publicroom: "1", persistentroom: "1", ...settings });
  return { room, local };
}

/** Answers the archive id. */
export async function say(client: Client, room: string, content: string, id = uniqueName("m")) {
  client.send(`<message to="${room}" type="groupchat" id="${id}">${content}</message>`);
  return child(await client.expect(`<message id="${id}"/>`), "stanza-id", SID)!.attrs.id!;
}

/** Makes a call, or scans a table, through the probe. */
export async function probe(server: TestServer, name: string, argument: unknown = {}) {
  const body = JSON.stringify({ name, argument });
  const { answer, error } = await (await server.fetch("/probe", { method: "POST", body })).json();
  if (error) throw new Error(error);
  return answer;
}

/** An entry to import. */
export function oldMessage(id: string, time: string | number, from: string, content: string) {
  const stanza = parseElement(`<message from="${from}" id="sent-${id}">${content}</message>`);
  return { id, time: new Date(time).getTime(), stanza, published: true };
}
