import assert from "node:assert/strict";
import { child, children } from "../../xmpp/element.ts";
import { assertMatches, type Client } from "../support/mod.ts";
import { online, server } from "./server.ts";
import { carbon, CARBONS_NS as NS, chat, ENABLE_CARBONS, error } from "./stanzas.ts";

const MUC_USER = "http://jabber.org/protocol/muc#user";

async function secondDevice(client: Client, priority = 0) {
  const device = await client.anotherDevice();
  await device.iq(ENABLE_CARBONS);
  await device.goOnline(priority);
  return device;
}

function innerOf(copy, direction: string) {
  const forwarded = child(child(copy, direction, NS), "forwarded", "urn:xmpp:forward:0");
  return child(forwarded, "message", "jabber:client");
}

Deno.test("carbons show both sides to other devices, with the own archive's id", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await using desk = await secondDevice(ann);
  const archivesOf = (message) =>
    children(message, "stanza-id", "urn:xmpp:sid:0").map(({ attrs }) => attrs.by);

  ann.send(chat(bob.bare, "Out"));
  const sent = await desk.expect(carbon("sent", `from="${ann.jid}"`, "<body>Out</body>"));
  assert.deepEqual({ ...sent.attrs }, { from: ann.bare, to: desk.jid, type: "chat" });
  assert.deepEqual(archivesOf(innerOf(sent, "sent")), [ann.bare]);

  bob.send(chat(ann.jid, "In"));
  const received = await desk.expect(carbon("received", `to="${ann.jid}"`, "<body>In</body>"));
  assert.deepEqual(archivesOf(innerOf(received, "received")), [ann.bare]);

  bob.send(chat(ann.bare, "To both"));
  await desk.expect(`<message><body>To both</body></message>`);
  desk.send(chat(bob.bare, "From the desk"));
  await desk.expectNone("<message/>");
  await ann.expectNone(carbon("sent"));

  await server.restartActor("carbons");
  ann.send(chat(ann.jid, "To myself"));
  assert.equal((await desk.drain("<message/>")).length, 1);

  await desk.iq(`<iq type="set"><disable xmlns="${NS}"/></iq>`);
  ann.send(chat(bob.bare, "Unseen"));
  await desk.expectNone("<message/>");
  await desk.iqError(`<iq type="set" to="${bob.bare}"><enable xmlns="${NS}"/></iq>`, "not-allowed");
});

Deno.test("carbons follow the recommended rules", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await using desk = await secondDevice(ann);
  const cases = [
    ["chat", "", true, true],
    ["normal", "<body>x</body>", true, true],
    ["normal", `<other xmlns="urn:test"/>`, false, false],
    ["normal", `<received xmlns="urn:xmpp:receipts" id="1"/>`, true, true],
    ["normal", `<displayed xmlns="urn:xmpp:chat-markers:0" id="1"/>`, true, true],
    ["headline", `<active xmlns="http://jabber.org/protocol/chatstates"/>`, true, true],
    ["normal", `<propose xmlns="urn:xmpp:jingle-message:0" id="1"/>`, true, true],
    ["normal", `<x xmlns="jabber:x:conference" jid="a@b"/>`, true, true],
    ["normal", `<x xmlns="${MUC_USER}"><invite/></x>`, true, true],
    ["chat", `<body>x</body><x xmlns="${MUC_USER}"/>`, true, false],
    ["headline", "<body>x</body>", false, false],
    ["groupchat", "<body>x</body>", false, false],
    ["chat", `<body>x</body><private xmlns="${NS}"/>`, false, false],
    ["chat", `<body>x</body><no-copy xmlns="urn:xmpp:hints"/>`, false, false],
  ] as const;
  for (const [id, [type, content]] of cases.entries()) {
    ann.send(`<message id="${id}" type="${type}" to="${bob.jid}">${content}</message>`);
    bob.send(`<message id="${id}" type="${type}" to="${ann.jid}">${content}</message>`);
  }
  for (const [direction, column] of [["sent", 2], ["received", 3]] as const) {
    const ids = (await desk.drain(carbon(direction))).map((c) => innerOf(c, direction)!.attrs.id);
    assert.deepEqual(ids, cases.flatMap((row, id) => row[column] ? [String(id)] : []));
  }
});

Deno.test("an error is copied only if the message that it answers was", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await using desk = await secondDevice(ann);
  ann.send(`<message id="known" type="chat" to="${bob.jid}"/>`);
  await desk.expect(carbon("sent"));
  for (const id of ["unknown", "known"]) {
    bob.send(
      `<message id="${id}" type="error" to="${ann.jid}">${error("cancel", "gone")}</message>`,
    );
  }
  const copies = await desk.drain(carbon("received"));
  assert.deepEqual(copies.map((copy) => innerOf(copy, "received")!.attrs.id), ["known"]);

  ann.send(chat("nobody@localhost", "Hello?"));
  await desk.expect(carbon("received", `type="error"`, error("cancel", "service-unavailable")));
});

Deno.test("a lone device is copied only what it would miss", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  await ann.iq(ENABLE_CARBONS);
  bob.send(chat(ann.bare, "Direct"));
  assert.equal((await ann.drain("<message/>")).length, 1);

  await ann.goOnline(-1);
  await server.settle();
  bob.send(chat(ann.bare, "Copied"));
  await ann.expect(carbon("received", "", "<body>Copied</body>"));

  await using successor = await ann.anotherDevice(ann.resource);
  bob.send(chat(ann.bare, "Not asked for"));
  await successor.expectNone("<message/>");
});

Deno.test("Bind 2 offers carbons, and enables them inline", async () => {
  await using ann = await online("ann");
  await using stream = await server.connect();
  const sasl2 = `xmlns="urn:xmpp:sasl:2"`;
  const bind = (content: string) => `<bind xmlns="urn:xmpp:bind:0">${content}</bind>`;
  assertMatches(
    child(await stream.secure(), "authentication", "urn:xmpp:sasl:2"),
    `<authentication ${sasl2}><inline>${bind(`<inline><feature var="${NS}"/></inline>`)}</inline>
    </authentication>`,
  );
  const response = `<initial-response>${
    btoa(`\0${ann.username}\0${ann.password}`)
  }</initial-response>`;
  const enable = bind(`<enable xmlns="${NS}"/>`);
  stream.send(`<authenticate ${sasl2} mechanism="PLAIN">${response}${enable}</authenticate>`);
  await stream.expect(`<success ${sasl2}/>`);
  ann.send(chat("nobody@localhost", "Inline"));
  await stream.expect(carbon("sent", "", "<body>Inline</body>"));
});
