/** People on all nodes who talk in a room and in private, and what must hold afterwards. */

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { child, childText, type Element } from "../../xmpp/element.ts";
import { type Client, type TestServer, uniqueName, until } from "../support/mod.ts";
import { FAILOVER_MS, nodes, userAt } from "./world.ts";

const MUC = "http://jabber.org/protocol/muc";
const MAM = "urn:xmpp:mam:2";
const PACE_MS = 40;
/** Every so many turns, a `normal` message goes to an account that is offline. */
const OFFLINE_TURNS = 7;

class Talker {
  /** By the type of the message. */
  readonly acknowledged = {
    groupchat: [] as string[],
    chat: [] as string[],
    normal: [] as string[],
  };
  readonly heard = { groupchat: [] as string[], chat: [] as string[] };
  readonly errors: Element[] = [];
  partner!: Talker;

  constructor(readonly node: TestServer, readonly client: Client) {}

  get isConnected(): boolean {
    return !this.client.stream.isClosed;
  }

  /** A message is acknowledged if the next request is answered and no error came before that. */
  async say(type: "groupchat" | "chat" | "normal", to: string): Promise<void> {
    const id = uniqueName("m");
    try {
      this.client.send(
        `<message to="${to}" type="${type}" id="${id}"><body>${id}</body></message>`,
      );
      await this.client.roundTrip();
    } catch {
      return;
    }
    this.listen();
    if (!this.errors.some(({ attrs }) => attrs.id === id)) this.acknowledged[type].push(id);
  }

  listen(): void {
    for (const message of this.client.stream.inbox.takeAll("<message/>")) {
      const body = childText(message, "body");
      if (message.attrs.type === "error") this.errors.push(message);
      else if (body) this.heard[message.attrs.type].push(body);
    }
  }
}

export class Talk implements AsyncDisposable {
  readonly room = `${uniqueName("hall")}@conference.localhost`;
  readonly talkers: Talker[] = [];
  #talking: Promise<void>[] = [];
  #isOver = false;
  #absentee!: Client;

  /** Two on each node; each writes in private to one on the next node. */
  static async begin(): Promise<Talk> {
    const talk = new Talk();
    const { room, talkers } = talk;
    talk.#absentee = await userAt(nodes[0]);
    await talk.#absentee.close();
    for (const node of [...nodes, ...nodes]) {
      const client = await userAt(node);
      client.send(`<presence to="${room}/${client.username}"><x xmlns="${MUC}"/></presence>`);
      await client.expect(`<presence from="${room}/${client.username}"/>`);
      if (talkers.push(new Talker(node, client)) > 1) continue;
      const form = `<x xmlns="jabber:x:data" type="submit"/>`;
      await client.iq(
        `<iq type="set" to="${room}"><query xmlns="${MUC}#owner">${form}</query></iq>`,
      );
    }
    talkers.forEach((talker, at) => talker.partner = talkers[(at + 1) % talkers.length]);
    talk.#talking = talkers.map((talker) => talk.#keepTalking(talker));
    await talk.flows();
    return talk;
  }

  get errors(): Element[] {
    return this.talkers.flatMap(({ errors }) => errors);
  }

  /** Resolves once each, but those on `absent`, has had more messages of both types acknowledged. */
  async flows(absent?: TestServer, more = 5): Promise<void> {
    const lists = this.talkers.filter(({ node }) => node !== absent)
      .flatMap(({ acknowledged }) => [acknowledged.groupchat, acknowledged.chat]);
    const before = lists.map(({ length }) => length);
    await until(
      () => lists.every(({ length }, at) => length >= before[at] + more),
      () => `the talk to go on: ${before} became ${lists.map(({ length }) => length)}`,
      FAILOVER_MS,
    );
  }

  /** With `whole`, those who stayed connected must also have heard every acknowledged message. */
  async check({ whole }: { whole: boolean }): Promise<void> {
    await this.#fallSilent();
    const present = this.talkers.filter(({ isConnected }) => isConnected);
    const log = await archiveOf(present[0].client, this.room);
    const said = this.talkers.flatMap(({ acknowledged }) => acknowledged.groupchat);
    assertHoldsOnce(log, said, "the room's archive");
    for (const talker of this.talkers) {
      const { heard, acknowledged, partner } = talker;
      const lastSaid = present.map(({ acknowledged }) => acknowledged.groupchat.at(-1)!);
      await until(() => {
        talker.listen();
        return !talker.isConnected || lastSaid.every((id) => heard.groupchat.includes(id));
      }, "everyone's last words");
      const inOrder = log.filter((id) => heard.groupchat.includes(id));
      assert.deepEqual(heard.groupchat, inOrder, "an occupant saw the archive's order");
      if (whole && talker.isConnected) assertHoldsOnce(heard.groupchat, said, "an occupant");

      await using reader = await present[0].node.login(partner.client.bare, "a password");
      assertHoldsOnce(await archiveOf(reader), acknowledged.chat, "a user's archive");
      if (!talker.isConnected || !partner.isConnected) continue;
      partner.listen();
      assertHoldsOnce(partner.heard.chat, acknowledged.chat, "a recipient");
    }
    await this.#checkOfflineStore(present[0]);
    for (const error of this.errors) assert.equal(child(error, "error")?.attrs.type, "wait");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isOver = true;
    await Promise.all(this.talkers.map(({ client }) => client.cut()));
    await this.#fallSilent();
  }

  async #checkOfflineStore({ node, client }: Talker): Promise<void> {
    client.send(`<message to="${this.#absentee.bare}"><body>Last</body></message>`);
    await client.roundTrip();
    await using returned = await node.login(this.#absentee.bare, this.#absentee.password);
    await returned.goOnline();
    const kept: string[] = [];
    while (kept.at(-1) !== "Last") {
      kept.push(childText(await returned.expect("<message/>"), "body")!);
    }
    const sent = this.talkers.flatMap(({ acknowledged }) => acknowledged.normal);
    assertHoldsOnce(kept, sent, "the offline store");
  }

  async #fallSilent(): Promise<void> {
    this.#isOver = true;
    await Promise.all(this.#talking);
  }

  async #keepTalking(talker: Talker): Promise<void> {
    for (let turn = 0; !this.#isOver && talker.isConnected; turn++) {
      if (turn % OFFLINE_TURNS === 0) await talker.say("normal", this.#absentee.bare);
      else if (turn % 2 === 0) await talker.say("groupchat", this.room);
      else await talker.say("chat", talker.partner.client.bare);
      await sleep(PACE_MS);
    }
  }
}

function assertHoldsOnce(held: string[], acknowledged: string[], who: string): void {
  assert.deepEqual(held.filter((id, at) => held.indexOf(id) !== at), [], `${who} has doubles`);
  assert.deepEqual(acknowledged.filter((id) => !held.includes(id)), [], `${who} lacks messages`);
}

/** The bodies in a room's archive, or in the client's own. */
async function archiveOf(client: Client, address = client.bare): Promise<string[]> {
  const bodies: string[] = [];
  for (let after = "", complete = false; !complete;) {
    const page = `<set xmlns="http://jabber.org/protocol/rsm"><max>50</max>${after}</set>`;
    const query = `<query xmlns="${MAM}">${page}</query>`;
    const end = child(await client.iq(`<iq type="set" to="${address}">${query}</iq>`), "fin", MAM)!;
    for (
      const found of client.stream.inbox.takeAll(`<message><result xmlns="${MAM}"/></message>`)
    ) {
      const result = child(found, "result", MAM)!;
      const forwarded = child(result, "forwarded", "urn:xmpp:forward:0");
      const body = childText(child(forwarded, "message", "jabber:client"), "body");
      if (body) bodies.push(body);
      after = `<after>${result.attrs.id}</after>`;
    }
    complete = end.attrs.complete === "true";
  }
  return bodies;
}
