import assert from "node:assert/strict";
import { AckLedger } from "../../router/net/acks.ts";
import { child } from "../../xmpp/element.ts";
import { type Client, until } from "../support/mod.ts";
import {
  bodiesOn,
  bodyOf,
  chat,
  enable,
  eventsOf,
  fallAsleep,
  loggedIn,
  numbers,
  resuming,
  saying,
  server,
  SM,
  withConfig,
} from "./dialogue.ts";

const failed = (condition: string, attrs = "") =>
  `<failed ${SM} ${attrs}><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></failed>`;

/** Everything that a new login gets. */
async function nextLogin(user: Client, count: number) {
  await using device = await user.anotherDevice();
  await device.goOnline();
  const messages = [];
  while (messages.length < count) messages.push(await device.expect("<message/>"));
  await device.expectNone("<message/>");
  return messages;
}

Deno.test("the counters wrap round", () => {
  const ledger = new AckLedger<string>(2 ** 32 - 1, 2 ** 32 - 1);
  ledger.countHandled();
  for (const item of "abc") ledger.add(item);
  assert.deepEqual([ledger.handled, ledger.acknowledge("1")], [0, ["a", "b"]]);
  assert.deepEqual(ledger.acknowledge("0"), []);
  assert.throws(() => ledger.acknowledge("3"), /More was acknowledged/);
  assert.throws(() => ledger.acknowledge("-1"), /needs a count/);
});

Deno.test("management starts once, after binding, and an ack follows what it covers", async () => {
  const bob = await server.account("bob");
  await using stream = await loggedIn(await server.account("ann"));
  stream.send(`<enable ${SM}/>`);
  await stream.next(failed("unexpected-request"));
  await stream.bind();
  stream.send(`<enable ${SM}/><enable ${SM}/>`);
  await stream.next(`<enabled ${SM} id="(absent)"/>`);
  await stream.next(failed("unexpected-request"));

  const roster = `<query xmlns="jabber:iq:roster"><item jid="${bob.bare}"/></query>`;
  stream.send(`${chat(bob.bare, "Hi")}<iq type="set" id="add">${roster}</iq><r ${SM}/>`);
  await stream.next(`<iq type="result" id="add"/>`);
  await stream.expect(`<a ${SM} h="2"/>`);
  await stream.expect(`<r ${SM}/>`);
  stream.send(`<a ${SM} h="2"/>`);
  const error = await stream.expectStreamError("undefined-condition");
  const { attrs } = child(error, "handled-count-too-high", "urn:xmpp:sm:3")!;
  assert.deepEqual([attrs.h, attrs["send-count"]], ["2", "1"]);
});

Deno.test("a resumed session gets what it missed, and only its owner can resume it", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await bob.goOnline();
  const id = await enable(bob);
  for (const body of ["One", "Two"]) ann.send(chat(bob.bare, body));
  await bob.expect(saying("Two"));
  await fallAsleep(bob);
  ann.send(chat(bob.jid, "Three"));
  await ann.expectNone("<message/>");

  await using stranger = await resuming(ann, id, 0);
  await stranger.next(failed("item-not-found", `h="(absent)"`));
  await using first = await resuming(bob, id, 1, { transport: "websocket" });
  await first.next(`<resumed ${SM} previd="${id}" h="0"/>`);
  assert.deepEqual(await bodiesOn(first, 2), ["Two", "Three"]);

  await using second = await resuming(bob, id, 3);
  await second.next(`<resumed ${SM}/>`);
  await first.expectStreamError("conflict");
  second.send(chat(ann.jid, "Back"));
  await ann.expect(`<message from="${bob.jid}"/>`);
  second.inbox.assertNone("<message/>");
  const reports = ["hibernated One", "hibernated Two", "queued Three"];
  assert.deepEqual(await eventsOf(bob), ["hibernated", ...reports, "resumed", "resumed"]);

  await second.close();
  await using late = await resuming(bob, id, 3);
  await late.next(failed("item-not-found", `h="1"`));
});

Deno.test("when the window ends, messages wait with their time, and requests fail", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await enable(bob, `resume="true" max="1"`);
  const before = Date.now();
  const forged = `<delay xmlns="urn:xmpp:delay" from="localhost" stamp="1999-01-01T00:00:00Z"/>`;
  for (const body of numbers(5)) ann.send(chat(bob.jid, body, forged));
  await bob.expect(saying("4"));
  const after = Date.now();
  bob.stream.send(`<a ${SM} h="2"/><r ${SM}/>`);
  await bob.expect(`<a ${SM}/>`);
  await bob.iq(`<iq type="set"><query xmlns="urn:xmpp:mam:2"/></iq>`);
  const request = `<iq type="get" to="${bob.jid}"><ping xmlns="urn:xmpp:ping"/></iq>`;
  const refused = ann.iqError(request, "recipient-unavailable");
  await bob.expect(`<iq from="${ann.jid}"/>`);
  await bob.cut();
  await refused;

  const messages = await nextLogin(bob, 3);
  assert.deepEqual(messages.map(bodyOf), ["2", "3", "4"]);
  const stamp = Date.parse(child(messages[0], "delay", "urn:xmpp:delay")!.attrs.stamp!);
  assert.ok(stamp >= before && stamp <= after + 1);
  await ann.expectNone("<message/>");
});

Deno.test("a message that another device has is not handed back", async () => {
  await using ann = await server.user("ann");
  await using desk = await server.user("bob");
  await using phone = await desk.anotherDevice();
  for (const device of [desk, phone]) await device.goOnline();
  await enable(phone);
  ann.send(chat(desk.bare, "Both"));
  ann.send(chat(phone.jid, "Phone"));
  await phone.expect(saying("Phone"));
  await phone.close();
  await desk.expect(`<message from="${ann.jid}"><body>Phone</body></message>`);
  assert.deepEqual((await desk.drain("<message/>")).map(bodyOf), ["Both"]);
});

Deno.test("a stop keeps what is unacknowledged, once for all devices", async () => {
  await using ann = await server.user("ann");
  await using desk = await server.user("bob");
  await using phone = await desk.anotherDevice();
  for (const device of [desk, phone]) await device.goOnline();
  for (const device of [desk, phone]) await enable(device);
  await fallAsleep(phone);
  ann.send(chat(desk.bare, "Both"));
  ann.send(chat(phone.jid, "Phone"));
  await ann.roundTrip();
  await server.restart();
  assert.deepEqual((await nextLogin(desk, 2)).map(bodyOf), ["Both", "Phone"]);
});

Deno.test("a backlog is paced by acks, and new messages stay behind it", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const padding = `<pad xmlns="urn:example">${"x".repeat(10_000)}</pad>`;
  for (const body of numbers(9)) ann.send(chat(bob.bare, body, padding));
  await ann.roundTrip();
  await enable(bob);
  await bob.goOnline();
  ann.send(chat(bob.bare, "9"));
  await ann.roundTrip();
  assert.deepEqual(await bodiesOn(bob, 3), ["0", "1", "2"]);
  await bob.expectNoneYet("<message/>");

  // Its presence and the whole page, then the pong and one message of the next page.
  bob.stream.send(`<a ${SM} h="4"/>`);
  assert.deepEqual(await bodiesOn(bob, 3), ["3", "4", "5"]);
  bob.stream.send(`<a ${SM} h="6"/>`);
  await bob.close();
  await server.settle();
  assert.deepEqual((await nextLogin(bob, 6)).map(bodyOf), numbers(10).slice(4));
});

Deno.test("a late ack is reported, and limits end sessions without losing messages", async () => {
  await using _config = await withConfig({
    c2s_unread_limit: 65_536,
    smacks_max_ack_delay: 0.05,
    smacks_max_hibernated_sessions: 1,
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await enable(bob);
  ann.send(chat(bob.jid, "0"));
  await until(async () => (await eventsOf(bob)).includes("overdue 0"));
  const padding = `<pad xmlns="urn:example">${"x".repeat(30_000)}</pad>`;
  for (const body of numbers(6).slice(1)) ann.send(chat(bob.jid, body, padding));
  await bob.expectStreamError("resource-constraint");
  await server.settle();
  assert.deepEqual((await nextLogin(bob, 6)).map(bodyOf), numbers(6));

  await using old = await bob.anotherDevice();
  await using young = await bob.anotherDevice();
  const ids = [await enable(old), await enable(young)];
  for (const device of [old, young]) await fallAsleep(device);
  await (await resuming(old, ids[0], 0)).next(failed("item-not-found"));
  await (await resuming(young, ids[1], 0)).next(`<resumed ${SM}/>`);
});

Deno.test("a new password ends a hibernating session", async () => {
  await using bob = await server.user("bob");
  const id = await enable(bob);
  await fallAsleep(bob);
  await server.run("user", "passwd", bob.bare, "--password", bob.password);
  await using stream = await resuming(bob, id, 0);
  await stream.next(failed("item-not-found"));
});
