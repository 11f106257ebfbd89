import assert from "node:assert/strict";
import { child, children, childText, type Element } from "../../xmpp/element.ts";
import { gather, stanzaIdOf, TestRoom } from "../rooms/dialogue.ts";
import { assertMatches, escapeXml, until } from "../support/mod.ts";
import { online, server, TIGHT } from "./server.ts";
import { chat, linkOf, pathOf } from "./stanzas.ts";

const NS = "https://modules.prosody.im/mod_pastebin";
const XHTML_IM = "http://jabber.org/protocol/xhtml-im";
const LONG = "one\ntwo\nthree\nfour\nfive";

async function get(path: string) {
  const response = await server.fetch(path);
  return { status: response.status, headers: response.headers, text: await response.text() };
}

const statusOf = async (message: Element) => (await get(pathOf(message))).status;

Deno.test("a long message becomes a summary and a link, in the room and its archive", async () => {
  await using ann = await online("ann");
  const room = await TestRoom.create(ann);
  const text = `\n  Build output: \n<script>alert("é")</script>\n\ttabbed\n`;
  const echo = await room.post(
    ann,
    `<body>${escapeXml(text)}</body><body xml:lang="de">Lang</body><thread>t</thread>` +
      `<html xmlns="${XHTML_IM}"/>`,
  );
  const url = linkOf(echo)!;
  assert.match(url, /^http:\/\/.*\/pastebin\/[0-9a-f-]{36}$/);
  assertMatches(
    echo,
    `<message><body>Build output:\n${url}</body><thread>t</thread><html xmlns="${XHTML_IM}">
      <body xmlns="http://www.w3.org/1999/xhtml"><p>Build output: </p>
      <a href="${url}">[view paste (5 lines)]</a></body></html></message>`,
  );
  assert.equal(children(echo, "body").length + children(echo, "html", XHTML_IM).length, 2);
  assert.deepEqual((await room.archive(ann)).map(linkOf), [url]);

  const plain = await get(pathOf(echo));
  assert.equal(plain.text, text);
  assert.equal(plain.headers.get("content-type"), "text/plain; charset=utf-8");
  assert.equal(plain.headers.get("x-content-type-options"), "nosniff");
  const page = await get(`${pathOf(echo)}.html`);
  assert.match(page.text, /<li id="L3"><a href="#L3".*&lt;script&gt;/);
  assert.doesNotMatch(page.text, /<script/);
  for (
    const path of ["/pastebin/unknown", "/pastebin/unknown.html", "/pastebin/", "/pastebin/%ff"]
  ) {
    assert.equal((await get(path)).status, 404, path);
  }

  const info = await room.info(ann);
  assert.deepEqual([info[`{${NS}}max_lines`], info[`{${NS}}max_characters`]], [["4"], ["500"]]);
  assertMatches(
    await ann.iq(room.infoRequest),
    `<iq><query xmlns="http://jabber.org/protocol/disco#info"><feature var="${NS}"/></query></iq>`,
  );
});

Deno.test("thresholds count characters and lines, and a summary ends on a whole one", async () => {
  await using ann = await online("ann");
  const room = await TestRoom.create(ann);
  for (const body of ["🎉".repeat(500), "1\n2\n3\n4", "!pasted", `${LONG} [keep]`]) {
    assert.equal(childText(await room.say(ann, body), "body"), body);
  }
  assert.ok(linkOf(await room.say(ann, "1\n2\n3\n4\n")));
  const emoji = await room.say(ann, "🎉".repeat(501));
  assert.equal(childText(emoji, "body"), `${"🎉".repeat(37)}\n${linkOf(emoji)}`);
  const forced = await room.say(ann, "!paste short");
  assert.equal((await get(pathOf(forced))).text, "short");
  assert.match(JSON.stringify(forced), /\[view rest of paste \(1 line\)\]/);
});

Deno.test("moderation, retraction, the command and account removal delete pastes", async () => {
  await using owner = await online("owner");
  await using ann = await online("ann");
  const room = await TestRoom.create(owner);
  await gather(room, owner, { ann });
  const pastes = [];
  for (let count = 0; count < 4; count++) pastes.push(await room.say(ann, LONG));
  const retract = `<retract xmlns="urn:xmpp:message-retract:1"`;
  await owner.iq(room.iq(
    "set",
    `<moderate xmlns="urn:xmpp:message-moderate:1" id="${
      stanzaIdOf(pastes[0])
    }">${retract}/></moderate>`,
  ));
  await room.post(ann, `${retract} id="${stanzaIdOf(pastes[1])}"/>`);
  assert.equal((await server.run("pastebin", "delete", linkOf(pastes[2])!)).code, 0);
  assert.equal((await server.run("pastebin", "delete", linkOf(pastes[2])!)).code, 1);
  assert.deepEqual(await Promise.all(pastes.map(statusOf)), [404, 404, 404, 200]);
  await server.run("user", "delete", ann.bare);
  assert.equal(await statusOf(pastes[3]), 404);
});

Deno.test("pastes outlive a restart, count against the global quota, and go with their room", async () => {
  await using ann = await online("ann");
  const room = await TestRoom.create(ann);
  const large = "x".repeat(250_000);
  const first = await room.say(ann, large);
  await server.restartActor("pastebin");
  assert.equal((await get(pathOf(first))).text, large);
  assert.equal(linkOf(await room.say(ann, large)), undefined);

  await ann.iq(room.owner("<destroy/>"));
  await server.settle();
  assert.equal(await statusOf(first), 404);
  const next = await TestRoom.create(ann);
  assert.ok(linkOf(await next.say(ann, large)));
});

Deno.test("refused messages use up no quota, and beyond it messages stay whole", async () => {
  await using owner = await online("owner");
  await using ann = await online("ann");
  await using bob = await online("bob", TIGHT);
  const room = await TestRoom.create(owner, { moderatedroom: 1 });
  await gather(room, owner, { ann });
  for (const stanza of [room.groupchat(`<body>${LONG}</body>`), chat(`nobody@${TIGHT}`, LONG)]) {
    ann.send(stanza);
    await ann.expect(`<message type="error"/>`);
  }
  owner.send(chat(`${room.jid}/ann`, LONG));
  await ann.expect(`<message type="chat"><body>${LONG}</body></message>`);

  for (const to of [bob.bare, bob.jid]) {
    ann.send(chat(to, "!paste hello"));
    const message = await bob.expect("<message/>");
    assert.match(childText(message, "body")!, /^hello\nhttps:\/\/paste\.example\.org\/p\/[\w-]+$/);
    assert.equal(child(message, "html", XHTML_IM), undefined);
  }
  ann.send(chat(bob.bare, LONG));
  await bob.expect(`<message><body>${LONG}</body></message>`);
});

Deno.test("a paste expires on time, and then frees its quota", async () => {
  await using ann = await online("ann");
  const nick = `hall@conference.${TIGHT}/ann`;
  ann.send(`<presence to="${nick}"><x xmlns="http://jabber.org/protocol/muc"/></presence>`);
  async function whisper() {
    ann.send(chat(nick, "x".repeat(8000)));
    return await ann.expect(`<message type="chat"/>`);
  }
  const first = await whisper();
  await until(async () => await statusOf(first) === 404);
  await until(async () => linkOf(await whisper()));
});
