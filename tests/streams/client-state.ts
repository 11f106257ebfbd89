import assert from "node:assert/strict";
import type { Client } from "../support/mod.ts";
import { chat, enable, fallAsleep, resuming, saying, server, SM, withConfig } from "./dialogue.ts";

const CSI = `xmlns="urn:xmpp:csi:0"`;
const typing = (to: string) =>
  `<message to="${to}" type="chat"><composing xmlns="http://jabber.org/protocol/chatstates"/></message>`;

async function goInactive(client: Client) {
  client.stream.send(`<inactive ${CSI}/>`);
  await client.roundTrip();
}

/** An ack passes what is held back, so it shows that nothing was sent before it. */
async function expectSilence({ stream }: Client) {
  await server.settle();
  stream.send(`<r ${SM}/>`);
  await stream.expect(`<a ${SM}/>`);
  stream.inbox.assertNone(({ ns }) => ns === "jabber:client");
}

Deno.test("an inactive client gets chatter only with news, when active, or in bulk", async () => {
  await using _config = await withConfig({ csi_queue_size: 3 });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const id = await enable(bob);
  const next = () => bob.expect(({ ns }) => ns === "jabber:client");
  const expectInOrder = async (...names: string[]) => {
    for (const name of names) assert.equal((await next()).name, name);
  };
  await goInactive(bob);

  ann.send(`<presence to="${bob.jid}"/>`);
  ann.send(typing(bob.jid));
  await expectSilence(bob);
  ann.send(chat(bob.jid, "News"));
  await expectInOrder("presence", "message");
  await bob.expect(saying("News"));

  for (const _ of [1, 2, 3, 4]) ann.send(typing(bob.jid));
  await expectInOrder("message", "message", "message");
  await expectSilence(bob);
  bob.stream.send(`<active ${CSI}/>`);
  await expectInOrder("message");

  await goInactive(bob);
  await fallAsleep(bob);
  ann.send(`<presence to="${bob.jid}"><status>Held</status></presence>`);
  await server.settle();
  await using stream = await resuming(bob, id, 0);
  await stream.expect(`<presence><status>Held</status></presence>`);
});
