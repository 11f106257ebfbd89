import assert from "node:assert/strict";
import { exportBlocklists, importBlocklists } from "../../actors/blocking/messages.ts";
import { childText, elements } from "../../xmpp/element.ts";
import { befriend, itemsOf, rosterSet } from "../contacts/dialogue.ts";
import { gather, TestRoom, userX } from "../rooms/dialogue.ts";
import { assertMatches, type Client } from "../support/mod.ts";
import { ask, online, server, TIGHT } from "./server.ts";
import { block, BLOCKING_NS as NS, blockingSet as set, chat, error, unblock } from "./stanzas.ts";

async function listOf(client: Client) {
  const result = await client.iq(`<iq type="get"><blocklist xmlns="${NS}"/></iq>`);
  return elements(elements(result)[0]).map(({ attrs }) => attrs.jid).sort();
}

Deno.test("a block list is kept, and pushed to the devices that fetched it", async () => {
  await using ann = await server.user("ann");
  await using desk = await ann.anotherDevice();
  assert.deepEqual(await listOf(desk), []);
  await ann.iq(block("Spam@Example.ORG", "example.net"));
  await desk.expect(block("spam@example.org", "example.net"));
  await server.restartActor("blocking");
  await ann.iq(unblock("example.net"));
  await desk.expect(unblock("example.net"));
  await ann.expectNone(`<iq type="set"/>`);
  assert.deepEqual(await listOf(desk), ["spam@example.org"]);

  await ann.iqError(block(), "bad-request");
  await ann.iqError(block("fine@example.org", "a@b@c"), "jid-malformed");
  await ann.iqError(set("unblock", "<item/>"), "bad-request");
  assert.deepEqual(await listOf(desk), ["spam@example.org"]);
  await ann.iq(unblock());
  assert.deepEqual(await listOf(desk), []);
});

Deno.test("a full block list refuses more, and loses nothing", async () => {
  await using ann = await server.user("ann", { host: TIGHT });
  await ann.iq(block("a.example"));
  await ann.iqError(block("b.example", "c.example"), "policy-violation");
  await ann.iqError(block(`${"x".repeat(400)}@b.example`), "policy-violation");
  await ann.iq(block("a.example", "b.example"));
  assert.deepEqual(await listOf(ann), ["a.example", "b.example"]);
});

Deno.test("a block stops stanzas both ways, by full JID, bare JID or domain", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await using bobsDesk = await bob.anotherDevice();
  await using annsDesk = await ann.anotherDevice();
  for (const entry of [bob.jid, bob.bare, "localhost"]) {
    await ann.iq(block(entry));
    bob.send(chat(ann.bare, "Hi"));
    await bob.expect(`<message type="error">${error("cancel", "service-unavailable")}</message>`);
    const ping = (to: string) => `<iq type="get" to="${to}"><ping xmlns="urn:xmpp:ping"/></iq>`;
    await bob.iqError(ping(ann.jid), "service-unavailable");
    bob.send(`<presence to="${ann.bare}" type="subscribe"/>`);
    bob.send(`<presence to="${ann.jid}"/>`);
    assertMatches(
      await ann.iqError(ping(bob.jid), "not-acceptable"),
      `<iq><error type="cancel"><blocked xmlns="${NS}:errors"/></error></iq>`,
    );
    bobsDesk.send(chat(ann.jid, "Other device"));
    annsDesk.send(chat(ann.jid, "Own device"));
    const bodies = (await ann.drain("<message/>")).map((message) => childText(message, "body"));
    assert.deepEqual(bodies.sort(), [...entry === bob.jid ? ["Other device"] : [], "Own device"]);
    await ann.expectNone(`<presence from="${bob.jid}"/>`);
    await bob.expectNone(`<presence type="error"/>`);
    await ann.iq(ping("localhost"));
    await ann.drain();
    await ann.iq(unblock());
  }
  bob.send(chat(ann.bare, "Again"));
  await ann.expect(`<message><body>Again</body></message>`);
});

Deno.test("blocked contacts see each other go offline, and come back when unblocked", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await befriend(ann, bob);
  await ann.iq(block(bob.bare));
  await bob.expect(`<presence from="${ann.jid}" type="unavailable"/>`);
  await ann.expect(`<presence from="${bob.jid}" type="unavailable"/>`);

  await ann.goOnline(5);
  await bob.goOnline(7);
  {
    await using annsDesk = await ann.anotherDevice();
    await annsDesk.goOnline();
    await annsDesk.expectNone(`<presence from="${bob.jid}"/>`);
  }
  bob.send(`<presence type="probe" to="${ann.bare}"/>`);
  await bob.expectNone("<presence/>");
  await ann.expectNone(`<presence from="${bob.jid}"/>`);

  await ann.iq(block("localhost"));
  await ann.iq(unblock(bob.bare));
  await bob.expectNone("<presence/>");
  await ann.iq(unblock());
  await bob.expect(`<presence from="${ann.jid}"><priority>5</priority></presence>`);
  await ann.expect(`<presence from="${bob.jid}"><priority>7</priority></presence>`);

  await ann.iq(block(bob.bare));
  await ann.iq(rosterSet(`<item jid="${bob.bare}" subscription="remove"/>`));
  await server.settle();
  assert.deepEqual(await itemsOf(bob), [{ jid: ann.bare, subscription: "none" }]);
});

Deno.test("blocking one device of a contact hides presence from that one alone", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await befriend(ann, bob);
  await using desk = await bob.anotherDevice();
  await desk.goOnline();
  await Promise.all([ann, bob, desk].map((client) => client.drain()));
  const fromAnn = (content = "") => `<presence from="${ann.jid}">${content}</presence>`;

  await ann.iq(block(bob.jid));
  await bob.next(`<presence from="${ann.jid}" type="unavailable"/>`);
  await ann.next(`<presence from="${bob.jid}" type="unavailable"/>`);
  await ann.goOnline(5);
  await desk.next(fromAnn("<priority>5</priority>"));
  ann.send(`<presence to="${bob.bare}"><show>dnd</show></presence>`);
  await desk.next(fromAnn("<show>dnd</show>"));
  await bob.expectNone(fromAnn());

  await ann.iq(unblock(bob.jid));
  await bob.expect(fromAnn("<priority>5</priority>"));
  await ann.expect(`<presence from="${bob.jid}" type="(absent)"/>`);
});

Deno.test("a blocked subscriber gets none of the account's notifications or items", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await befriend(ann, bob);
  const pubsub = (attrs: string, request: string) =>
    `<iq ${attrs}><pubsub xmlns="http://jabber.org/protocol/pubsub">${request}</pubsub></iq>`;
  const publish = pubsub(
    `type="set"`,
    `<publish node="urn:test"><item><news xmlns="urn:test"/></item></publish>`,
  );
  await ann.iq(publish);
  await bob.iq(
    pubsub(`type="set" to="${ann.bare}"`, `<subscribe node="urn:test" jid="${bob.jid}"/>`),
  );
  await bob.drain();
  await ann.iq(publish);
  await bob.expect(`<message from="${ann.bare}"/>`);

  await ann.iq(block(bob.bare));
  await ann.iq(publish);
  await bob.expectNone("<message/>");
  const fetching = pubsub(`type="get" to="${ann.bare}"`, `<items node="urn:test"/>`);
  await bob.iqError(fetching, "service-unavailable");
});

Deno.test("a block silently discards a waiting subscription request", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await itemsOf(bob);
  bob.send(`<presence type="subscribe" to="${ann.bare}"/>`);
  await ann.expect(`<presence type="subscribe"/>`);
  await ann.iq(block(bob.bare));
  await using desk = await ann.anotherDevice();
  await desk.goOnline();
  await desk.expectNone(`<presence type="subscribe"/>`);
  await bob.expectNone(`<presence type="unsubscribed"/>`);
});

Deno.test("blocking an occupant hides them, and blocking a room leaves it", async () => {
  await using owner = await online("owner");
  await using ann = await online("ann");
  await using bob = await online("bob");
  const room = await TestRoom.create(owner);
  await gather(room, owner, { ann, bob });
  await ann.iq(block(`${room.jid}/bob`));
  await room.say(bob, "Unheard");
  bob.send(chat(`${room.jid}/ann`, "Psst"));
  await ann.expectNone("<message/>");
  await room.say(owner, "Still here?");
  await ann.expect(`<message><body>Still here?</body></message>`);

  await ann.iq(block(room.jid));
  await owner.expect(room.departure("ann"));

  await bob.iq(block(owner.bare));
  const other = await TestRoom.create(owner, { whois: "anyone" });
  await bob.drain();
  owner.send(`<message to="${other.jid}">${userX(`<invite to="${bob.bare}"/>`)}</message>`);
  await bob.expectNone("<message/>");
});

Deno.test("a report reaches the admins, at a bounded rate", async () => {
  await using admin = await server.admin();
  await using ann = await server.user("ann");
  await ann.iq(set(
    "block",
    `<item jid="spam@example.org"><report xmlns="urn:xmpp:reporting:1" ` +
      `reason="urn:xmpp:reporting:spam"><stanza-id xmlns="urn:xmpp:sid:0" by="${ann.bare}" id="k7"/>` +
      `<text>Pills\nagain</text></report></item><item jid="quiet@example.org"/>`,
  ));
  await admin.goOnline();
  const body = `${ann.bare} reported spam@example.org for spam\n> Pills\\nagain\nArchive ids: k7`;
  await admin.expect(`<message from="localhost"><body>${body}</body></message>`);

  const old = (index: number) =>
    `<item jid="n${index}@example.org"><report xmlns="urn:xmpp:reporting:0"><abuse/></report></item>`;
  await ann.iq(set("block", Array.from({ length: 30 }, (_, index) => old(index)).join("")));
  const flood = childText(await admin.expect(`<message from="localhost"/>`), "body")!;
  assert.equal(flood.match(/ for abuse/g)!.length, 19);
  assert.equal((await listOf(ann)).length, 32);
});

Deno.test("spam_report_recipients get the reports in place of the admins", async () => {
  await server.addAccount("warden@localhost", "a long password");
  await using warden = await server.login("warden@localhost", "a long password");
  await using admin = await server.admin();
  await using ann = await server.user("ann", { host: TIGHT });
  await Promise.all([warden.goOnline(), admin.goOnline()]);
  const report = `<report xmlns="urn:xmpp:reporting:1" reason="urn:xmpp:reporting:spam"/>`;
  await ann.iq(set("block", `<item jid="spam@example.org">${report}</item>`));
  const body = `<body>${ann.bare} reported spam@example.org for spam</body>`;
  await warden.expect(`<message from="${TIGHT}">${body}</message>`);
  await admin.expectNone(`<message from="${TIGHT}"/>`);
});

Deno.test("block lists are imported once, exported, and erased with the account", async () => {
  await using ann = await online("ann", TIGHT);
  await using bob = await online("bob");
  const good = ["a.example", "b.example", bob.bare].map((jid) => ({ jid, time: 5 }));
  const lists = [
    { owner: ann.bare, items: [...good, { jid: "a@b@c" }] },
    { owner: "nobody@localhost", items: good },
  ];
  const first = await ask("call", importBlocklists, { lists });
  assert.deepEqual([first.added, first.skipped, first.rejected.length], [3, 0, 2]);
  const second = await ask("call", importBlocklists, { lists });
  assert.deepEqual([second.added, second.skipped], [0, 3]);
  const owners = [ann.bare, bob.bare];
  assert.deepEqual(await ask("call", exportBlocklists, { owners }), [
    { owner: ann.bare, items: good },
  ]);
  bob.send(chat(ann.bare, "Hi"));
  await bob.expect(`<message type="error"/>`);

  await server.run("user", "delete", ann.bare);
  assert.deepEqual(await ask("call", exportBlocklists, { owners }), []);
});
