import assert from "node:assert/strict";
import { child, childText } from "../../xmpp/element.ts";
import { sharedServer } from "../support/mod.ts";

const server = sharedServer({ config: { hosts: ["localhost", "bücher.test"] } });

const error = (condition: string) =>
  `<error><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error>`;
const PING = `<ping xmlns="urn:xmpp:ping"/>`;

Deno.test("a message for an account reaches its available resources of priority 0 and up", async () => {
  await using ann = await server.user("ann");
  await using desk = await server.user("bob");
  await using phone = await desk.anotherDevice();
  await using bot = await desk.anotherDevice();
  await using silent = await desk.anotherDevice();
  await desk.goOnline(5);
  await phone.goOnline(0);
  await bot.goOnline(-1);
  for (const to of [desk.bare, `${desk.bare}/gone`]) {
    ann.send(`<message to="${to}" type="chat"><body>Hi</body></message>`);
    await desk.expect(`<message to="${to}"/>`);
    await phone.expect(`<message to="${to}"/>`);
  }
  for (const device of [bot, silent]) {
    await device.expectNone("<message/>");
    ann.send(`<message to="${device.jid}" type="chat"><body>Just you</body></message>`);
    await device.expect("<message><body>Just you</body></message>");
  }
  await desk.expectNone("<message/>");
});

Deno.test("what cannot be delivered bounces or vanishes, by its type", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await bob.goOnline();
  const gone = `${bob.bare}/gone`;
  const bounces = [
    [bob.bare, "groupchat", "service-unavailable"],
    [gone, "groupchat", "service-unavailable"],
    ["nobody@localhost", "chat", "service-unavailable"],
    ["localhost", "chat", "service-unavailable"],
    ["ann@elsewhere.test", "chat", "remote-server-not-found"],
  ];
  for (const [to, type, condition] of bounces) {
    ann.send(`<message to="${to}" type="${type}" id="m"><body>Hi</body></message>`);
    await ann.next(`<message type="error" id="m" from="${to}">${error(condition)}</message>`);
  }
  await ann.iqError(`<iq type="get" to="${gone}">${PING}</iq>`, "service-unavailable");
  await ann.iqError(
    `<iq type="get" to="${bob.bare}"><q xmlns="urn:x"/></iq>`,
    "service-unavailable",
  );

  ann.send(`<message to="${gone}" type="headline"><body>News</body></message>`);
  ann.send(`<message to="nobody@localhost" type="error">${error("gone")}</message>`);
  ann.send(`<message to="${bob.bare}" type="error">${error("gone")}</message>`);
  ann.send(`<iq to="${gone}" type="result" id="r"/>`);
  ann.send(`<presence to="${gone}"/>`);
  await ann.expectNone();
  await bob.expectNone();
});

Deno.test("an iq goes to a resource and its answer comes back", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  ann.send(`<iq type="get" id="p1" to="${bob.jid}">${PING}</iq>`);
  await bob.next(`<iq type="get" id="p1" from="${ann.jid}">${PING}</iq>`);
  bob.send(`<iq type="result" id="p1" to="${ann.jid}"/>`);
  await ann.next(`<iq type="result" id="p1" from="${bob.jid}"/>`);
});

Deno.test("a malformed stanza gets an error, and the stream goes on", async () => {
  await using ann = await server.user("ann");
  const cases = [
    [`<iq id="x" type="fetch">${PING}</iq>`, "bad-request"],
    [`<iq type="get">${PING}</iq>`, "bad-request"],
    [`<iq id="x" type="get"/>`, "bad-request"],
    [`<iq id="x" type="get">${PING}${PING}</iq>`, "bad-request"],
    [`<presence type="around"/>`, "bad-request"],
    [`<message to="a b@localhost"/>`, "jid-malformed"],
    [`<message to="@localhost"/>`, "jid-malformed"],
  ];
  for (const [stanza, condition] of cases) {
    ann.send(stanza);
    const name = /\w+/.exec(stanza)![0];
    await ann.next(`<${name} type="error">${error(condition)}</${name}>`);
  }
  ann.send(`<thing xmlns="urn:x"/>`);
  await ann.expectStreamError("unsupported-stanza-type");
});

Deno.test("addresses are prepared, not just lower-cased", async () => {
  await using ann = await server.user("ann");
  await server.addAccount("émile@bücher.test", "a password");
  const link = { tls: { servername: "xn--bcher-kva.test" } };
  await using emile = await server.login("émile@bücher.test", "a password", "Desk", link);
  ann.send(`<message to="E\u0301ＭＩＬＥ@XN--BCHER-KVA.test./Desk"><body>Salut</body></message>`);
  await emile.next(`<message to="émile@bücher.test/Desk"/>`);
});

Deno.test("a forged sender is never delivered", async () => {
  await using bob = await server.user("bob");
  for (const forge of [() => "admin@localhost", () => "", (bare: string) => `${bare}/other`]) {
    await using ann = await server.user("ann");
    ann.send(`<message to="${bob.jid}" from="${ann.bare}"><body>Honest</body></message>`);
    await bob.next(`<message from="${ann.jid}"><body>Honest</body></message>`);
    ann.send(`<message to="${bob.jid}" from="${forge(ann.bare)}"><body>Forged</body></message>`);
    await ann.expectStreamError("invalid-from");
  }
  await bob.expectNone();
});

Deno.test("a stanza means on arrival what it meant when sent, however it was split", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob", { transport: "websocket" });
  const bytes = new TextEncoder().encode(
    `<message to="${bob.jid}" xmlns:p="urn:p"><body>é&#13;😀<![CDATA[<&]]></body>` +
      `<p:x p:a="1&#10;2" b='"'><y xmlns=""/><z/></p:x></message>`,
  );
  for (const byte of bytes) ann.stream.send(Uint8Array.of(byte));
  const message = await bob.next();
  assert.equal(childText(message, "body"), "é\r😀<&");
  const x = child(message, "x", "urn:p");
  assert.deepEqual({ ...x?.attrs }, { "{urn:p}a": "1\n2", "b": '"' });
  assert.ok(child(x, "y", "") && child(x, "z", "jabber:client"));
});

Deno.test("one sender's order holds between archived and unarchived messages", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const isArchived = (n: number) => n % 3 === 0;
  let burst = "";
  for (let n = 0; n < 90; n++) {
    const hint = isArchived(n) ? "" : `<no-store xmlns="urn:xmpp:hints"/>`;
    burst += `<message to="${bob.jid}" type="chat"><body>${n}</body>${hint}</message>`;
  }
  ann.send(`${burst}<iq type="get" id="last" to="${bob.jid}">${PING}</iq>`);
  for (let n = 0; n < 90; n++) {
    const message = await bob.next(`<message><body>${n}</body></message>`);
    assert.equal(child(message, "stanza-id", "urn:xmpp:sid:0") !== undefined, isArchived(n));
  }
  await bob.next(`<iq id="last"/>`);
});

Deno.test("a stanza that would end an expat client's stream is refused, and its sender stays", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  for (const part of [`<x xmlns="a}b"/>`, "<😀/>"]) {
    ann.send(`<message to="${bob.jid}"><body>Hi</body>${part}</message>`);
    await ann.next(`<message type="error">${error("policy-violation")}</message>`);
  }
  await bob.expectNone();
});

Deno.test("a bot that joins a room, speaks and hangs up at once loses no message", async () => {
  await using ann = await server.user("ann");
  await using bot = await server.user("bot");
  const room = "alerts@conference.localhost";
  const join = (nick: string) =>
    `<presence to="${room}/${nick}"><x xmlns="http://jabber.org/protocol/muc"/></presence>`;
  ann.send(join("ann"));
  await ann.expect("<message><subject/></message>");
  const lines = [..."123456789"].map((n) => `<body>${n}</body>`);
  const said = lines.map((line) => `<message type="groupchat" to="${room}">${line}</message>`);
  bot.stream.socket!.end(join("bot") + said.join(""));
  for (const line of lines) await ann.expect(`<message>${line}</message>`);
  await ann.expect(`<presence from="${room}/bot" type="unavailable"/>`);
  await bot.cut();
});
