/** Compares the ledger with what a running server tells its clients. */

import { child, children, childText, type Element, elements } from "../../../xmpp/element.ts";
import { showXml, until } from "../../support/mod.ts";
import { FORBIDDEN } from "../rig/everything.ts";
import { tokenIn } from "./ledger.ts";
import { CONTACTS, type Load, NAMES, NOTE_NODE, partnerOf, roomOf, SLEEPER } from "./load.ts";
import { Member } from "./member.ts";
import * as say from "./stanzas.ts";

const MAM_NS = "urn:xmpp:mam:2";
const RSM_NS = "http://jabber.org/protocol/rsm";
const SEARCHES = 25;

/** What members got live. Only for a run in which none was disconnected. */
export async function inspectDeliveries(
  { members, ledger }: Load,
  { roomGaps = false } = {},
): Promise<void> {
  // A room keeps its order, so nothing is still on its way once this has come.
  const last = ledger.newToken();
  await members[0].post(say.message(say.LOBBY, last, "groupchat"));
  for (const member of members) {
    const hasLast = () => member.messages.some((message) => childText(message, "body") === last);
    await until(hasLast, `${member.name} to be in the room still`);
    const got = member.messages.map((message) => tokenIn(childText(message, "body")));
    for (const name of NAMES) {
      ledger.checkSeries(`${name} room`, `what ${member.name} got`, got, { complete: !roomGaps });
      if (partnerOf(name) !== member.name) continue;
      ledger.checkSeries(`${name} chat`, `what ${member.name} got`, got);
    }
  }
}

/** The values that the next change would overwrite. */
export async function inspectSettings({ members, ledger }: Load): Promise<void> {
  for (const member of members) {
    const get = async (to: string | undefined, ns: string) =>
      elements(await result(member, say.iq("get", to, `<query xmlns="${ns}"/>`)))[0];
    const items = children(await get(undefined, "jabber:iq:roster"), "item");
    for (const jid of CONTACTS) {
      const found = items.find(({ attrs }) => attrs.jid === jid)?.attrs.name;
      ledger.checkSetting(`${member.name} roster ${jid}`, found);
    }
    const fields = elements(elements(await get(roomOf(member.name), `${say.MUC_NS}#owner`))[0]);
    const description = fields.find(({ attrs }) => attrs.var === say.DESCRIPTION);
    ledger.checkSetting(`${member.name} setting`, childText(description, "value") || undefined);
    const note = await member.request(say.pubsub("get", undefined, `<items node="${NOTE_NODE}"/>`));
    ledger.checkSetting(`${member.name} note`, tokenIn(showXml(note)) || undefined);
  }
}

/** Everything. It empties the sleeper's offline store, so it comes last. */
export async function inspectAll(load: Load): Promise<void> {
  const { ledger, members } = load;
  await inspectSettings(load);
  const sleeper = await Member.logIn(load.server, SLEEPER, ledger);
  const archives = new Map<string, string[]>();
  for (const member of [...members, sleeper]) {
    archives.set(member.name, await archiveOf(load, member));
  }
  const log = await archiveOf(load, members[0], say.LOBBY);
  for (const member of members) {
    const { name } = member;
    for (const [kind, peer] of [["chat", partnerOf(name)], ["offline", SLEEPER]]) {
      for (const owner of [name, peer]) {
        ledger.checkSeries(`${name} ${kind}`, `${owner}'s archive`, archives.get(owner)!);
      }
      const byPeer = await archiveOf(load, member, undefined, `${peer}@localhost`);
      ledger.checkSeries(`${name} ${kind}`, `${name}'s archive with ${peer}`, byPeer);
    }
    ledger.checkSeries(`${name} room`, "the room's log", log);
  }
  await inspectOffline(load, sleeper);
  await inspectWeb(load, log);
}

async function inspectOffline({ ledger, members }: Load, sleeper: Member): Promise<void> {
  const last = ledger.newToken();
  await members[0].post(say.message(sleeper.client.bare, last));
  sleeper.messages = [];
  await sleeper.post("<presence/>");
  const got = () => sleeper.messages.map((message) => tokenIn(childText(message, "body")));
  await until(() => got().includes(last), "the last offline message", 90_000);
  for (const name of NAMES) ledger.checkSeries(`${name} offline`, "the offline store", got());
}

async function inspectWeb({ server, ledger, pastes }: Load, log: string[]): Promise<void> {
  for (const [token, path] of pastes) {
    const text = await (await server.fetch(path)).text();
    if (text !== say.longText(token)) ledger.complain(`The paste of ${token} is ${text}`);
  }
  const step = Math.ceil(log.length / SEARCHES);
  for (const token of log.filter((_, at) => at % step === 0)) {
    const found: unknown[] = [];
    for (let cursor: string | null = ""; cursor !== null;) {
      const query: string = `q=${token}${cursor && `&cursor=${encodeURIComponent(cursor)}`}`;
      const page = await (await server.fetch(`/api/rooms/${say.LOBBY}/messages?${query}`)).json();
      found.push(...page.messages);
      cursor = page.next;
    }
    if (found.length !== 1) ledger.complain(`A search finds ${token} ${found.length} times`);
  }
}

/** The tokens of an archive, oldest first. */
async function archiveOf(load: Load, member: Member, to?: string, peer?: string) {
  const filter = peer ? say.form(MAM_NS, { with: peer }) : "";
  member.messages = [];
  for (let after = "", complete = false; !complete;) {
    const paging = `<set xmlns="${RSM_NS}"><max>500</max>${after}</set>`;
    const query = say.iq("set", to, `<query xmlns="${MAM_NS}">${filter}${paging}</query>`);
    const [fin] = elements(await result(member, query));
    complete = fin.attrs.complete === "true";
    after = `<after>${childText(child(fin, "set", RSM_NS), "last")}</after>`;
  }
  const entries = member.messages.flatMap((message) => children(message, "result", MAM_NS));
  const texts = entries.map((entry) => showXml(entry));
  if (texts.some((text) => text.includes(FORBIDDEN))) {
    load.ledger.complain(`${to ?? member.name}'s archive has a message that the firewall forbids`);
  }
  return texts.map(tokenIn).filter(Boolean);
}

async function result(member: Member, request: string): Promise<Element> {
  const answer = await member.request(request);
  if (answer.attrs.type !== "result") throw new Error(`${request} got ${showXml(answer)}`);
  return answer;
}
