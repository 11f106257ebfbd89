/** Clients, accounts and rooms come and go, and memory levels off. */

import assert from "node:assert/strict";
import { times } from "../../../scripts/bench/crowd.ts";
import type { TestServer } from "../../support/mod.ts";
import { Ledger } from "../load/ledger.ts";
import { Disconnected, Member } from "../load/member.ts";
import * as say from "../load/stanzas.ts";
import type { Random } from "../random.ts";
import { mostGrown, Rig } from "../rig/rig.ts";
import type { Run } from "./scenario.ts";

const SEATS = 8;
const ROUNDS = 4;
/** In MiB, for code that is compiled late and caches that have yet to fill. */
const SLACK = 2;
/** The journal grows and shrinks by up to this much. */
const STORAGE_SLACK = 16;

export async function soak({ random, long, report }: Run): Promise<void> {
  const visits = long ? 150 : 6;
  await using rig = await Rig.start();
  const ledger = new Ledger();
  const seats = Array.from({ length: SEATS }, (_, at) => new Seat(rig.server, at, random.fork()));
  const samples = [];
  for (let round = 1; round <= ROUNDS; round++) {
    await times(SEATS, (at) => times(visits, () => seats[at].visit(ledger), 1));
    const memory = await rig.memory();
    samples.push(memory);
    const sizes = `${memory.held.toFixed(1)} MiB held, ${memory.resident.toFixed(0)} MiB resident`;
    report(`After ${round * visits * SEATS} visits: ${sizes}`);
  }
  ledger.assertKept();
  const [halfway, last] = [samples[ROUNDS / 2 - 1], samples[ROUNDS - 1]];
  report(`Most growth in the second half: ${mostGrown(halfway, last)}`);
  for (const [name, size] of halfway.threads) {
    const slack = name === "storage" ? STORAGE_SLACK : SLACK;
    assert.ok(last.threads.get(name)! - size < slack, `The thread of ${name} keeps growing`);
  }
}

/** One visitor after another. */
class Seat {
  #visits = 0;
  #name?: string;

  constructor(
    private readonly server: TestServer,
    private readonly number: number,
    private readonly random: Random,
  ) {}

  async visit(ledger: Ledger): Promise<void> {
    const { server, random } = this;
    const fresh = `guest${this.number}-${++this.#visits}`;
    if (!this.#name) await Member.register(server, this.#name = fresh);
    const member = await Member.logIn(server, this.#name, ledger, fresh);
    const { bare } = member.client;
    const room = `${fresh}@${say.ROOMS}`;
    const done = async (stanza: string) => assert.ok(await member.post(stanza), stanza);
    await done("<presence/>");
    await done(say.joining(say.LOBBY, fresh));
    await done(say.joining(room, fresh));
    await done(say.message(room, say.longText(fresh), "groupchat"));
    await done(say.message(bare, fresh));
    const errands = say.errands(bare, bare);
    for (let count = 0; count < 3; count++) await member.request(random.pick(errands));
    const destroying = say.iq("set", room, `<query xmlns="${say.MUC_NS}#owner"><destroy/></query>`);
    const temporary = say.configuring(room, { "muc#roomconfig_persistentroom": "0" });
    assert.ok(await member.succeeds(random.pick([destroying, temporary])));
    await this.#leave(member);
  }

  async #leave(member: Member): Promise<void> {
    const way = this.random.pick(["close", "cut", "cut", "remove"] as const);
    if (way !== "remove") return await member.client[way]();
    this.#name = undefined;
    const removal = say.iq("set", undefined, `<query xmlns="jabber:iq:register"><remove/></query>`);
    await member.request(removal).catch((error) => assert.ok(error instanceof Disconnected, error));
    await member.client.stream.expectClose();
  }
}
