import assert from "node:assert/strict";
import { storeOffline } from "../../actors/offline/messages.ts";
import { child, children, childText, type Element, xml } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import { call, eventsOf, probe } from "../accounts/probe/mod.ts";
import { type Client, sharedServer, until } from "../support/mod.ts";

const DELAY = "urn:xmpp:delay";
const COMPOSING = `<composing xmlns="http://jabber.org/protocol/chatstates"/>`;
const UNAVAILABLE = `<service-unavailable xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/>`;

const server = sharedServer({
  features: [probe],
  config: {
    hosts: ["localhost", "small.test"],
    modules_disabled: ["archive"],
    host: { "small.test": { offline_message_limit: 3, offline_size_limit: 2000 } },
  },
});

const chat = (to: string, body: string, extra = "") =>
  `<message to="${to}" type="chat" id="${body.slice(0, 8)}"><body>${body}</body>${extra}</message>`;
const bodyOf = (message: Element) => childText(message, "body");
const numbers = (count: number) => Array.from({ length: count }, (_, index) => `${index}`);

/** Reads so many messages, and makes sure that no more come. */
async function receive(client: Client, count: number) {
  const messages = [];
  while (messages.length < count) messages.push(await client.expect("<message/>"));
  await client.expectNone("<message/>");
  return messages;
}

Deno.test("messages wait for a non-negative priority, and come once, stamped", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const before = Date.now();
  const forged = `<delay xmlns="${DELAY}" from="LOCALHOST" stamp="1999-01-01T00:00:00Z"/>`;
  ann.send(chat(bob.bare, "One", forged));
  ann.send(chat(`${bob.bare}/gone`, "Two"));
  await ann.roundTrip();
  const after = Date.now();
  await bob.goOnline(-1);
  await bob.expectNone("<message/>");

  await bob.goOnline(0);
  const messages = await receive(bob, 2);
  assert.deepEqual(messages.map(bodyOf), ["One", "Two"]);
  for (const message of messages) {
    const [{ attrs }, ...others] = children(message, "delay", DELAY);
    assert.deepEqual([message.attrs.from, attrs.from, others], [ann.jid, "localhost", []]);
    assert.ok(Date.parse(attrs.stamp!) > before - 1000 && Date.parse(attrs.stamp!) <= after);
  }
  await using phone = await bob.anotherDevice();
  await phone.goOnline();
  await phone.expectNone("<message/>");
});

Deno.test("what is not worth keeping is dropped or refused", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const to = `to="${bob.bare}"`;
  ann.send(`<message ${to} type="headline"><body>News</body></message>`);
  ann.send(`<message ${to} type="error"><error type="cancel">${UNAVAILABLE}</error></message>`);
  ann.send(`<message ${to} type="chat">${COMPOSING}<thread>t</thread></message>`);
  ann.send(`<message ${to} id="room" type="groupchat"><body>Hi</body></message>`);
  ann.send(chat(bob.bare, "secret", `<no-store xmlns="urn:xmpp:hints"/>`));
  ann.send(chat("nobody@localhost", "lost"));
  ann.send(chat(bob.bare, "Kept", COMPOSING));
  ann.send(`<message ${to} id="receipt"><received xmlns="urn:xmpp:receipts" id="1"/></message>`);
  for (const id of ["room", "secret", "lost"]) {
    await ann.expect(`<message type="error" id="${id}"><error>${UNAVAILABLE}</error></message>`);
  }
  await ann.expectNone("<message/>");
  await bob.goOnline();
  assert.deepEqual((await receive(bob, 2)).map(({ attrs }) => attrs.id), ["Kept", "receipt"]);
});

Deno.test("a full mailbox refuses new messages and keeps the old", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob", { host: "small.test" });
  const refusal = (id: string) =>
    `<message type="error" id="${id}"><error type="wait">${UNAVAILABLE}</error></message>`;
  ann.send(chat(bob.bare, "1"));
  ann.send(chat(bob.bare, "é".repeat(1000)));
  await ann.expect(refusal("éééééééé"));
  await server.restartActor("offline");
  for (const body of ["2", "3", "4"]) ann.send(chat(bob.bare, body));
  await ann.expect(refusal("4"));
  await bob.goOnline();
  assert.deepEqual((await receive(bob, 3)).map(bodyOf), ["1", "2", "3"]);

  bob.send(`<presence type="unavailable"/>`);
  await bob.roundTrip();
  ann.send(chat(bob.bare, "5"));
  await ann.expectNone("<message/>");
  await bob.goOnline();
  assert.deepEqual((await receive(bob, 1)).map(bodyOf), ["5"]);
});

Deno.test("nothing is lost, doubled or overtaken when the user comes online amid messages", async () => {
  await using ann = await server.user("ann");
  for (let round = 0; round < 4; round++) {
    await using bob = await server.user("bob");
    ann.send(chat(bob.bare, "0"));
    const underWay = ann.roundTrip();
    for (const body of numbers(30).slice(1)) ann.send(chat(bob.bare, body));
    await underWay;
    await bob.goOnline();
    const messages = await receive(bob, 30);
    assert.deepEqual(messages.map(bodyOf), numbers(30));
  }
});

Deno.test("a backlog beyond the unread limit is paced, and outlives a cut", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const padding = `<pad xmlns="urn:example">${"x".repeat(200_000)}</pad>`;
  for (const body of numbers(48)) ann.send(chat(bob.bare, body, padding));
  await ann.roundTrip();
  await using phone = await bob.anotherDevice();
  await phone.goOnline(-1);

  bob.stream.stopReading();
  bob.send("<presence/>");
  await phone.expect(`<presence from="${bob.jid}"/>`);
  await phone.goOnline(0);
  await bob.cut();
  const first = Number(bodyOf(await phone.expect("<message/>")));
  assert.deepEqual((await receive(phone, 47 - first)).map(bodyOf), numbers(48).slice(first + 1));
});

Deno.test("messages that are put back keep their time and order, and are stored once", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob", { host: "small.test" });
  ann.send(chat(bob.bare, "New"));
  await ann.roundTrip();
  const messages = ["Old", "Less old", "Too many"].map((body, index) => {
    const time = Date.UTC(2020, 0, 1 + index);
    const stanza = xml("message", { from: ann.jid, to: bob.bare }, xml("body", {}, body));
    return { id: sortableId(time), time, stanza };
  });
  for (const _attempt of [1, 2]) {
    const answer = await call(server, storeOffline, { jid: bob.bare, messages });
    assert.deepEqual(answer, { refused: [messages[2].id] });
  }
  const announced = async () =>
    (await eventsOf(server, bob.bare)).flatMap(({ stanza }: { stanza?: Element }) =>
      stanza ? bodyOf(stanza) : []
    );
  await until(async () => (await announced()).length >= 3);
  assert.deepEqual(await announced(), ["New", "Old", "Less old"]);

  await bob.goOnline();
  const received = await receive(bob, 3);
  assert.deepEqual(received.map(bodyOf), ["Old", "Less old", "New"]);
  assert.equal(Date.parse(child(received[0], "delay", DELAY)!.attrs.stamp!), messages[0].time);

  // Stored while the user is online: it must not wait for the next login.
  await call(server, storeOffline, { jid: bob.bare, messages: [messages[2]] });
  assert.deepEqual((await receive(bob, 1)).map(bodyOf), ["Too many"]);
});

Deno.test("messages outlive a restart, and two devices do not both get them", async () => {
  const bob = await server.account("bob");
  await using ann = await server.user("ann");
  for (const body of numbers(120)) ann.send(chat(bob.bare, body));
  await ann.roundTrip();
  await server.restart();

  await using desk = await server.login(bob.bare, bob.password);
  await using phone = await desk.anotherDevice();
  await Promise.all([desk.goOnline(), phone.goOnline()]);
  const received: Element[] = [];
  await until(async () => {
    received.push(...await desk.drain("<message/>"), ...await phone.drain("<message/>"));
    return received.length >= 120;
  });
  assert.deepEqual(received.map(bodyOf).sort(), numbers(120).sort());
});
