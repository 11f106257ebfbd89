/**
 * A client that floods, ones that never read, and 2,000 that never finish logging in. No rate or
 * per-address limit applies to them here, so only the server's queues bound its memory.
 */

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { times } from "../../../scripts/bench/crowd.ts";
import { type Client, type RawStream, type TestServer, until } from "../../support/mod.ts";
import { inspectDeliveries } from "../load/inspection.ts";
import { Load } from "../load/load.ts";
import { Member, PASSWORD } from "../load/member.ts";
import * as say from "../load/stanzas.ts";
import { mostGrown, Rig } from "../rig/rig.ts";
import { conclude, type Run } from "./scenario.ts";

const LOITERERS = 2000;
const MEBIBYTE = 2 ** 20;
/** In MiB, over all threads. The floods are several times as large. */
const FLOOD_ALLOWANCE = 24;
const LOITERER_ALLOWANCE = LOITERERS * 64 / 1024;
const LEFTOVER_ALLOWANCE = 16;

export async function crowding(run: Run): Promise<void> {
  const { random, long, report } = run;
  await using rig = await Rig.start();
  const { server } = rig;
  const load = await Load.prepare(server, random);
  await Member.register(server, "pest");
  await rig.wakeAll();
  load.start();
  await load.progress(150);
  const before = await rig.memoryNow();

  async function assertWithin(allowance: number, when: string): Promise<void> {
    const now = await rig.memoryNow();
    const [held, resident] = [now.held - before.held, now.resident - before.resident];
    report(`${when}: ${held.toFixed(1)} MiB more held, ${resident.toFixed(0)} MiB more resident`);
    assert.ok(held < allowance, `${when}, memory grew in ${mostGrown(before, now)}`);
  }

  const [flooder, sink, deaf, asker] = await Promise.all(
    ["flooder", "sink", "deaf", "asker"].map((resource) =>
      server.login("pest@localhost", PASSWORD, resource, { transport: "direct" })
    ),
  );
  for (const { stream } of [flooder, sink]) stream.inbox.add = () => {};
  for (const { stream } of [deaf, asker]) stream.stopReading();
  const bulk = (to: Client) => say.message(to.jid, "x".repeat(60_000), "headline");
  const question = say.iq("get", "localhost", `<ping xmlns="urn:xmpp:ping"/>`)
    .replace("<iq", `<iq id="${"x".repeat(4000)}"`);
  const floods = Promise.all([
    flood(flooder, bulk(deaf) + bulk(sink), long ? 1000 : 80),
    flood(asker, question, Infinity),
  ]);
  for (let sample = 0; sample < 2; sample++) {
    await load.progress(30);
    await assertWithin(FLOOD_ALLOWANCE, "During the floods");
  }
  await floods;
  for (const { jid } of [deaf, asker]) await server.expectLog(RegExp(`does not read.*${jid}`));
  await assertWithin(FLOOD_ALLOWANCE, "After the floods");

  const loiterers = await times(LOITERERS, (index) => loiter(server, index));
  await load.progress(30);
  assert.equal(loiterers.filter(({ isClosed }) => isClosed).length, 0);
  await assertWithin(
    LEFTOVER_ALLOWANCE + LOITERER_ALLOWANCE,
    `With ${LOITERERS} unfinished logins`,
  );
  await (await Member.logIn(server, "pest", load.ledger)).client.cut();
  await Promise.all(loiterers.map((stream) => stream.cut()));
  await load.progress(30);
  await load.stop();
  await assertWithin(LEFTOVER_ALLOWANCE, "Afterwards");
  await inspectDeliveries(load);
  await conclude(load, run);
}

/** Writes as fast as the server reads, until that much is sent or the connection has ended. */
async function flood({ stream }: Client, text: string, mebibytes: number): Promise<void> {
  const hasRoom = () => stream.isClosed || stream.socket!.writableLength < MEBIBYTE;
  const piece = text.repeat(Math.ceil(MEBIBYTE / text.length));
  for (let sent = 0; sent < mebibytes * MEBIBYTE && !stream.isClosed; sent += piece.length) {
    stream.send(piece);
    await sleep(1);
    await until(hasRoom, "the server to read on, or to disconnect", 90_000);
  }
}

/** Stops at one of the steps of a login. */
async function loiter(server: TestServer, index: number): Promise<RawStream> {
  const step = index % 10;
  const stream = await server.connect({ transport: step === 0 ? "direct" : "starttls" });
  const sasl = `xmlns="urn:ietf:params:xml:ns:xmpp-sasl"`;
  if (step === 0) {
    await stream.open();
    stream.send(`<auth ${sasl} mechanism="SCRAM-SHA-1">${btoa(`n,,n=ann,r=${index}`)}</auth>`);
    await stream.expect(`<challenge ${sasl}/>`);
  } else if (step > 2) {
    await stream.open();
    if (step === 3) stream.send(`<starttls xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>`);
    else if (step === 4) stream.send(`<auth ${sasl}>${"<a/>".repeat(2400)}`);
    else stream.send(`<auth ${sasl}>${"A".repeat(9000)}`);
  }
  return stream;
}
