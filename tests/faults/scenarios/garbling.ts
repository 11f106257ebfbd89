/** Well-formed stanzas with wrong contents: each request gets one answer, and nothing breaks. */

import { child, childText, type Element, elements, type XmlNode } from "../../../xmpp/element.ts";
import { parseXml, showXml, spawnTestServer } from "../../support/mod.ts";
import { corpus } from "../load/corpus.ts";
import { Load, partnerOf, roomOf } from "../load/load.ts";
import type { Member } from "../load/member.ts";
import { Records } from "../load/records.ts";
import * as say from "../load/stanzas.ts";
import type { Random } from "../random.ts";
import { everything } from "../rig/everything.ts";
import type { Run } from "./scenario.ts";

/** Stanzas between two fresh starts of a member's room. */
const BATCH = 100;
const WORDS = [
  ...["", " ", "0", "-1", "1.5", "1e999", "NaN", "99999999999999999999", "4294967296", "max"],
  ...["__proto__", "constructor", "toString", "%", "../..", "\n", "<&>", "{a}", "$&", "=", "@"],
  ...["get", "set", "error", "none", "owner", "outcast", "true", "remove", "cancel", "result"],
  ...["0000-01-01T00:00:00Z", "9999-12-31T23:59:59-23:59", "1969-12-31T23:59:59Z"],
  ...["localhost", "nobody@localhost", "forum.localhost", "member@forum.localhost", say.ROOMS],
  ...["a@localhost/", "localhost/r", `${say.LOBBY}/ann`, say.LOBBY, "pubsub.localhost"],
  ...["x".repeat(3000), "😀".repeat(700), `x${"😀".repeat(700)}`, "\u202e\ufeff\u0301"],
];

export async function garbling({ random, long, report }: Run): Promise<void> {
  const batches = long ? 100 : 4;
  await using server = await spawnTestServer(everything());
  const load = await Load.prepare(server, random);
  await Promise.all(load.members.map(async (member) => {
    const own = random.fork();
    for (let batch = 0; batch < batches; batch++) await sendBatch(load, member, own);
  }));
  for (const { name } of load.members) await readPages(load, roomOf(name));
  await server.stop();
  const records = await Records.read(`${server.directory}/data`);
  for (const disagreement of records.disagreements()) load.ledger.complain(disagreement);
  load.ledger.assertKept();
  report(`Sent ${batches * BATCH * load.members.length} garbled stanzas`);
}

async function sendBatch({ ledger }: Load, member: Member, random: Random): Promise<void> {
  const room = roomOf(member.name);
  member.messages = [];
  await member.post(say.joining(room, member.name));
  await member.post(say.message(room, "A target", "groupchat"));
  const target = member.messages.findLast((message) => childText(message, "body") === "A target");
  const id = child(target, "stanza-id", "urn:xmpp:sid:0")?.attrs.id ?? "none";
  const valid = corpus(member.client.bare, `${partnerOf(member.name)}@localhost`, room, id);
  const stanzas = valid.map(parseXml);
  for (let count = 0; count < BATCH; count++) {
    let stanza = random.pick(stanzas);
    for (let flaws = random.below(4); flaws > 0; flaws--) stanza = garble(stanza, stanzas, random);
    const text = showXml(stanza);
    if (stanza.name !== "iq" || !["get", "set"].includes(stanza.attrs.type!)) {
      await member.post(text);
    } else if (showXml(await member.request(text)).includes("<internal-server-error")) {
      ledger.complain(`The server failed on ${text.slice(0, 1000)}`);
    }
  }
}

/** Changes one thing, mostly deep inside. */
function garble(element: Element, donors: Element[], random: Random): Element {
  const { attrs, children } = element;
  const inner = elements(element);
  const replacing = (old: XmlNode, ...nodes: XmlNode[]): Element => ({
    ...element,
    children: children.flatMap((node) => node === old ? nodes : [node]),
  });
  if (inner.length > 0 && random.below(5) > 0) {
    const chosen = random.pick(inner);
    const way = random.below(12);
    if (way === 0) return replacing(chosen);
    if (way === 1) return replacing(chosen, chosen, chosen);
    if (way === 2) return replacing(chosen, chosen, ...elements(random.pick(donors)));
    return replacing(chosen, garble(chosen, donors, random));
  }
  const names = Object.keys(attrs);
  if (names.length === 0) return { ...element, children: [random.pick(WORDS)] };
  const value = random.below(6) === 0 ? undefined : random.pick(WORDS);
  return { ...element, attrs: { ...attrs, [random.pick(names)]: value } };
}

/** What was stored must also be fit to show. */
async function readPages({ server, ledger }: Load, room: string): Promise<void> {
  const log = `/muc_log/${room.split("@")[0]}`;
  for (const path of ["/muc_log/", `${log}/`, `${log}/latest`, `/api/rooms/${room}/messages`]) {
    const response = await server.fetch(path);
    await response.text();
    if (response.status >= 500) ledger.complain(`${path} gives ${response.status}`);
  }
}
