import assert from "node:assert/strict";
import { type Client, until } from "../support/mod.ts";
import { Gateway, PUSH_NS } from "../mobile/gateway.ts";
import { online, server, TIGHT } from "../mobile/server.ts";
import { chat } from "../mobile/stanzas.ts";

const SM = "urn:xmpp:sm:3";
const GATHER_MS = 1000;

/** Turns on stream management, and returns the request that resumes the session. */
async function manage(client: Client, windowSeconds: number) {
  client.stream.send(`<enable xmlns="${SM}" resume="true" max="${windowSeconds}"/>`);
  const { attrs } = await client.expect(`<enabled xmlns="${SM}"/>`);
  return `<resume xmlns="${SM}" previd="${attrs.id}" h="0"/>`;
}

async function reconnect({ host, username, password }: Client) {
  const stream = await server.connect({ host });
  await stream.secure();
  await stream.authenticate(username, password);
  return stream;
}

async function phoneOf(gateway: Gateway, node: string, host?: string) {
  const phone = await online("ann", host);
  await phone.iq(gateway.enabling(node));
  return phone;
}

async function hasSession({ bare }: Client) {
  const devices = JSON.parse((await server.run("push", "list", bare, "--json")).stdout);
  return devices.some((device) => device.hasSession);
}

Deno.test("an unacknowledged queue causes one push per device, however it is passed on", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const phone = await phoneOf(gateway, "phone", TIGHT);
  {
    await using tablet = await phone.anotherDevice();
    await tablet.iq(gateway.enabling("tablet"));
  }
  await phone.drain();
  await manage(phone, 1);
  bob.send(`<presence to="${phone.jid}"/>` + chat(phone.bare, "One") + chat(phone.bare, "Two"));
  await phone.expect(`<message><body>Two</body></message>`);
  await phone.cut();
  assert.equal(await gateway.next(), `phone | ${bob.jid}`);
  assert.equal(await gateway.next(), `phone | ${bob.jid} | Two`);

  // The important push has brought back the normal window, after which the queue goes offline.
  assert.equal(await gateway.next(), `tablet | ${bob.jid} | Two`);
  assert.equal(await hasSession(phone), false);
  assert.deepEqual(await gateway.all(), []);
});

Deno.test("a session with push outlasts its window, until its registration is removed", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const [kept, disabled] = [await phoneOf(gateway, "kept"), await phoneOf(gateway, "disabled")];
  const plain = await online("plain");
  const resume = await manage(kept, 1);
  for (const client of [disabled, plain]) {
    client.send(`<presence to="${bob.jid}"/>`);
    await bob.expect(`<presence from="${client.jid}"/>`);
    await manage(client, 1);
  }
  for (const client of [kept, disabled, plain]) await client.cut();
  await bob.expect(`<presence from="${plain.jid}" type="unavailable"/>`);
  assert.deepEqual([await hasSession(kept), await hasSession(disabled)], [true, true]);

  await using desk = await disabled.anotherDevice();
  await desk.iq(`<iq type="set"><disable xmlns="${PUSH_NS}" jid="${gateway.client.jid}"/></iq>`);
  await bob.expect(`<presence from="${disabled.jid}" type="unavailable"/>`);
  await using stream = await reconnect(kept);
  stream.send(resume);
  await stream.expect(`<resumed xmlns="${SM}"/>`);
  assert.equal(await hasSession(kept), true);
});

Deno.test("stanzas for a hibernating session are gathered, and resuming cancels them", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const [waking, asleep] = [await phoneOf(gateway, "waking"), await phoneOf(gateway, "asleep")];
  const resume = await manage(waking, 600);
  await manage(asleep, 600);
  for (const phone of [waking, asleep]) {
    await phone.roundTrip();
    await phone.cut();
    // The push for the unacknowledged answer shows that the server has noticed the cut.
    assert.equal(await gateway.next(), phone === waking ? "waking" : "asleep");
  }
  await using stream = await reconnect(waking);

  const start = Date.now();
  bob.send(chat(waking.bare, "One") + chat(asleep.bare, "One") + chat(asleep.bare, "Two"));
  await bob.roundTrip();
  stream.send(resume);
  await stream.expect(`<resumed xmlns="${SM}"/>`);
  await server.settle();
  const wasInTime = Date.now() - start < GATHER_MS;
  const pushes = [await gateway.next(), ...await gateway.all()];
  if (wasInTime) assert.deepEqual(pushes, ["asleep | New Message!"]);
});

Deno.test("an overdue ack causes a push", async () => {
  await server.reload({ smacks_max_ack_delay: 0.05 });
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const phone = await phoneOf(gateway, "phone");
  await manage(phone, 600);
  bob.send(chat(phone.bare, "Are you there?"));
  assert.equal(await gateway.next(), "phone | New Message!");
  await phone.close();
  await until(async () => !await hasSession(phone));
  await server.reload({});
});
