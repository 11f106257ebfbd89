import assert from "node:assert/strict";
import {
  cloudNotifyPing,
  exportPushRegistrations,
  importPushRegistrations,
} from "../../actors/push/messages.ts";
import { noticeOf } from "../../actors/push/notice.ts";
import { child } from "../../xmpp/element.ts";
import { assertMatches, parseXml, until } from "../support/mod.ts";
import { Gateway, PUBSUB_NS, PUSH_NS } from "./gateway.ts";
import { ask, online, server, TIGHT } from "./server.ts";
import { carbon, chat, error } from "./stanzas.ts";

const FORM =
  `<x xmlns="jabber:x:data" type="submit"><field var="secret"><value>s3cr3t</value></field></x>`;
const CALL = `<propose xmlns="urn:xmpp:jingle-message:0" id="1"/>`;

async function devicesOf(bare: string) {
  return JSON.parse((await server.run("push", "list", bare, "--json")).stdout);
}

const nodesOf = async (bare: string) => (await devicesOf(bare)).map(({ node }) => node);

/** An account that registered these nodes, and logged out. */
async function sleeper(gateway: Gateway, nodes: string[], host?: string) {
  await using client = await server.user("ann", { host });
  for (const node of nodes) await client.iq(gateway.enabling(node));
  return client;
}

Deno.test("an offline message causes one push, which tells neither sender nor text", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  await using ann = await server.user("ann");
  await ann.iq(gateway.enabling("phone", FORM));
  bob.send(chat(ann.bare, "Private"));
  const push = await gateway.receive();
  assertMatches(
    push,
    `<iq from="localhost"><pubsub xmlns="${PUBSUB_NS}"><publish node="phone"><item>
      <notification xmlns="${PUSH_NS}"><x xmlns="jabber:x:data" type="form">
        <field var="FORM_TYPE" type="hidden"><value>urn:xmpp:push:summary</value></field>
        <field var="message-count" type="text-single"><value>1</value></field>
        <field var="pending-subscription-count" type="text-single"/>
        <field var="last-message-body"><value>New Message!</value></field>
      </x></notification></item></publish><publish-options>${FORM}</publish-options></pubsub></iq>`,
  );
  assert.doesNotMatch(JSON.stringify(push), new RegExp(`Private|${bob.username}`));

  await ann.iq(gateway.enabling("phone"));
  bob.send(`<message type="groupchat" to="${ann.bare}/gone"><body>Stray</body></message>`);
  const bare = await gateway.receive();
  assert.equal(child(child(bare, "pubsub", PUBSUB_NS), "publish-options"), undefined);
  assert.deepEqual(await gateway.all(), []);
});

Deno.test("options put the sender and the text in, or leave the stand-in out", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const ann = await sleeper(gateway, ["phone"], TIGHT);
  bob.send(chat(ann.bare, "Open"));
  assert.deepEqual(await gateway.all(), [`phone | ${bob.jid} | Open`]);
  bob.send(`<message to="${ann.bare}">${CALL}</message>`);
  assert.deepEqual(await gateway.all(), [`phone | ${bob.jid}`]);
});

Deno.test("a device with a live session is pushed only for a call", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const { bare, password } = await sleeper(gateway, ["tablet"]);
  await using phone = await server.login(bare, password);
  await phone.iq(gateway.enabling("phone"));
  bob.send(chat(bare, "Archived, and stored offline"));
  assert.deepEqual(await gateway.all(), ["phone | New Message!", "tablet | New Message!"]);

  await phone.goOnline();
  await server.restartActor("push");
  bob.send(chat(bare, "Archived"));
  assert.deepEqual(await gateway.all(), ["tablet | New Message!"]);
  bob.send(`<message to="${bare}">${CALL}</message>`);
  assert.deepEqual(await gateway.all(), ["phone | New Message!", "tablet | New Message!"]);

  await using _successor = await phone.anotherDevice(phone.resource);
  bob.send(`<message to="${phone.jid}"><received xmlns="urn:xmpp:receipts" id="1"/></message>`);
  assert.deepEqual(await gateway.all(), ["phone", "tablet"]);
});

Deno.test("importance follows the first rule that matches", () => {
  const own = (xml: string) => xml.replace("<message>", `<message from="ann@localhost">`);
  const cases: [string, boolean][] = [
    [`<presence/>`, false],
    [`<message type="headline"><body>x</body></message>`, false],
    [own(carbon("sent", "", "<body>x</body>")), false],
    [own(carbon("received", "", "<body>x</body>")), true],
    [carbon("received", "", "<body>forged</body>"), false],
    ...["eu.siacs.conversations.axolotl", ...[0, 1, 2].map((n) => `urn:xmpp:omemo:${n}`)]
      .map((ns) => [`<message><encrypted xmlns="${ns}"/></message>`, true]),
    [`<message><x xmlns="jabber:x:encrypted"/></message>`, true],
    [`<message><openpgp xmlns="urn:xmpp:openpgp:0"/></message>`, true],
    [`<message>${CALL}</message>`, true],
    [`<message type="groupchat"><subject>x</subject><body>x</body></message>`, false],
    [`<message type="groupchat"><body>x</body></message>`, true],
    [`<message><body/></message>`, false],
  ];
  for (const [xml, important] of cases) {
    assert.equal(noticeOf("ann@localhost", parseXml(xml)).important, important, xml);
  }
});

Deno.test("registrations are checked, replaced, refused beyond the quota and removed", async () => {
  await using gateway = await Gateway.start(server);
  await using ann = await server.user("ann", { host: TIGHT });
  const request = (name: string, attrs = "") =>
    `<iq type="set"><${name} xmlns="${PUSH_NS}" ${attrs}/></iq>`;
  for (const node of ["z", "b", "z"]) await ann.iq(gateway.enabling(node));
  await server.restartActor("push");
  await ann.iqError(gateway.enabling("c"), "resource-constraint");
  assert.deepEqual(await nodesOf(ann.bare), ["b", "z"]);

  await ann.iqError(request("enable"), "bad-request");
  await ann.iqError(request("enable", `jid="${ann.jid}"`), "bad-request");
  await ann.iqError(request("disable"), "bad-request");
  await ann.iqError(gateway.enabling("x".repeat(5000)), "policy-violation");
  await ann.iqError(gateway.enabling("refused"), "not-allowed");
  await ann.iq(request("disable", `jid="unknown.example"`));
  await ann.iq(request("disable", `jid="${gateway.client.jid}" node="z"`));
  assert.deepEqual(await nodesOf(ann.bare), ["b"]);
  await ann.iq(gateway.enabling("d"));
  await ann.iq(request("disable", `jid="${gateway.client.jid}"`));
  assert.deepEqual(await nodesOf(ann.bare), []);
});

Deno.test("at the quota, the oldest abandoned device makes room, and no other", async () => {
  await using gateway = await Gateway.start(server);
  const { bare: owner, password } = await server.account("ann", { host: TIGHT });
  const importing = (node: string, timestamp: number) => {
    const registrations = [{ jid: gateway.client.jid, node, timestamp }];
    return ask("call", importPushRegistrations, { accounts: [{ owner, registrations }] });
  };
  async function enable(node: string, condition?: string) {
    await using phone = await server.login(owner, password);
    const request = gateway.enabling(node);
    await (condition ? phone.iqError(request, condition) : phone.iq(request));
  }
  await importing("old", 2);
  await importing("older", 1);
  assert.equal((await importing("imported", 3)).rejected.length, 1);
  await server.restartActor("push");
  await enable("a");
  assert.deepEqual(await nodesOf(owner), ["old", "a"]);
  await enable("b");
  await enable("c", "resource-constraint");

  const push_services = [{ jid: gateway.client.jid, node: "b" }];
  await ask("emit", cloudNotifyPing, { user: owner, push_services });
  await gateway.all(error("cancel", "item-not-found"));
  await enable("c");
  assert.deepEqual(await nodesOf(owner), ["a", "c"]);
});

Deno.test("only the gateway's lasting errors in a row remove one user's device", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const ann = await sleeper(gateway, ["shared"], TIGHT);
  const cleo = await sleeper(gateway, ["shared"], TIGHT);
  const gone = error("cancel", "item-not-found");
  async function errorsAfter(user: string, reply: string) {
    await ask("emit", cloudNotifyPing, { user });
    const push = await gateway.receive();
    bob.send(
      `<iq type="error" id="${push.attrs.id}" to="${TIGHT}">${error("auth", "forbidden")}</iq>`,
    );
    await bob.roundTrip();
    gateway.answer(push, reply);
    await gateway.settle();
    return (await devicesOf(user))[0]?.errorsInARow;
  }
  assert.equal(await errorsAfter(ann.bare, gone), 1);
  assert.equal(await errorsAfter(ann.bare, ""), 0);
  assert.equal(await errorsAfter(ann.bare, gone), 1);
  assert.equal(await errorsAfter(ann.bare, error("wait", "resource-constraint")), 1);
  assert.equal(await errorsAfter(cleo.bare, gone), 1);
  await errorsAfter(ann.bare, gone);
  await until(async () => (await nodesOf(ann.bare)).length === 0);
  assert.deepEqual(await nodesOf(cleo.bare), ["shared"]);
});

Deno.test("a ping wakes all devices or some, and a feature can alter or block it", async () => {
  await using gateway = await Gateway.start(server);
  const { bare: user } = await sleeper(gateway, ["plain", "altered", "muted"]);
  await ask("emit", cloudNotifyPing, { user });
  assert.deepEqual(await gateway.all(), ["altered", "plain"]);
  const push_services = [{ jid: gateway.client.jid, node: "altered" }];
  await ask("emit", cloudNotifyPing, { user, push_services });
  assert.match(JSON.stringify(await gateway.receive()), /"extra"/);
  assert.deepEqual(await gateway.all(), []);
});

Deno.test("a gateway that does not answer is owed a bounded number of pushes", async () => {
  await using gateway = await Gateway.start(server);
  await using bob = await online("bob");
  const ann = await sleeper(gateway, ["phone"]);
  const stray = (content: string) =>
    `<message type="groupchat" to="${ann.bare}">${content}</message>`;
  for (let count = 0; count < 40; count++) bob.send(stray(""));
  bob.send(stray("<body>x</body>"));
  assert.deepEqual(await gateway.all(), [...Array(32).fill("phone"), "phone | New Message!"]);
  bob.send(stray(""));
  assert.deepEqual(await gateway.all(), ["phone"]);
});

Deno.test("push test shows the gateway's answer, and push list remembers it", async () => {
  await using gateway = await Gateway.start(server);
  await using ann = await server.user("ann");
  assert.match((await server.run("push", "test", ann.bare)).stderr, /no app has registered/);
  assert.match((await server.run("push", "list", "no@localhost")).stderr, /no such account/);
  await ann.iq(gateway.enabling("phone", FORM));

  const passing = server.run("push", "test", ann.bare);
  assert.equal(await gateway.next(), "phone | New Message!");
  assert.equal((await passing).code, 0);
  assert.match((await passing).stdout, /Last result: accepted/);

  const failing = server.run("push", "test", ann.bare);
  const text = `<text xmlns="urn:ietf:params:xml:ns:xmpp-stanzas">Bad token</text></error>`;
  gateway.answer(await gateway.receive(), error("auth", "forbidden").replace("</error>", text));
  assert.equal((await failing).code, 1);
  const { stdout } = await server.run("push", "list", ann.bare);
  assert.match(stdout, /node phone\n.*\n.*connected.*\n.*forbidden \(auth\): Bad token/);
  assert.doesNotMatch(stdout + JSON.stringify(await devicesOf(ann.bare)), /s3cr3t/);
});

Deno.test("registrations are imported once, exported, and erased with the account", async () => {
  await using gateway = await Gateway.start(server);
  const { bare: owner } = await server.account("ann", { host: TIGHT });
  const [oldest, ...kept] = [1, 2, 3].map((timestamp) => (
    { jid: gateway.client.jid, node: `n${timestamp}`, timestamp, options: parseXml(FORM) }
  ));
  const accounts = [
    { owner, registrations: [oldest, ...kept, { jid: "a@b@c", timestamp: 9 }] },
    { owner: "nobody@localhost", registrations: kept },
  ];
  const first = await ask("call", importPushRegistrations, { accounts });
  assert.deepEqual([first.added, first.skipped, first.rejected.length], [2, 0, 3]);
  const second = await ask("call", importPushRegistrations, { accounts });
  assert.deepEqual([second.added, second.skipped], [0, 2]);
  const exported = await ask("call", exportPushRegistrations, { owners: [owner] });
  assert.deepEqual(exported, JSON.parse(JSON.stringify([{ owner, registrations: kept }])));
  await ask("emit", cloudNotifyPing, { user: owner });
  assert.deepEqual(await gateway.all(), ["n2", "n3"]);

  await server.run("user", "delete", owner);
  assert.deepEqual(await ask("call", exportPushRegistrations, { owners: [owner] }), []);
});
