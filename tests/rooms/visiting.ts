/** Entering rooms, and talking in them. */

import assert from "node:assert/strict";
import { child, children, elements } from "../../xmpp/element.ts";
import { assertMatches, matches, showXml } from "../support/mod.ts";
import {
  bodiesOf,
  codes,
  error,
  gather,
  MUC,
  occupantIdOf,
  stanzaIdOf,
  TestRoom,
  userX,
} from "./dialogue.ts";
import { server } from "./server.ts";

Deno.test("a room that someone just joins is open, listed, kept and on the web", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = new TestRoom();
  const { self } = await room.join(ann, "Ann");
  const owner = `<item affiliation="owner" role="moderator" jid="${ann.jid}"/>`;
  assertMatches(self, room.presence("Ann", owner + codes(110, 170, 201)));
  await room.say(ann, "First");

  room.knock(bob, "Bob");
  await bob.next(room.presence("Ann", `<item role="moderator" jid="(absent)"/>`));
  await bob.next(room.presence("Bob", `<item role="participant"/>${codes(110, 170)}`));
  await bob.next(`<message from="${room.jid}/Ann">
    <body>First</body><delay xmlns="urn:xmpp:delay" from="${room.jid}" stamp="*"/>
  </message>`);
  await bob.next(`<message from="${room.jid}" type="groupchat"><subject/></message>`);
  await ann.next(room.presence("Bob", `<item affiliation="none" jid="${bob.jid}"/>`));

  bob.send(`<presence to="${room.jid}/Bob" type="unavailable"><status>Bye</status></presence>`);
  await ann.next(`<presence type="unavailable">
    <status>Bye</status>${userX(`<item role="none"/>`)}
  </presence>`);
  await room.leave(ann, "Ann");
  assertMatches(
    await bob.iq(room.infoRequest),
    `<iq><query xmlns="http://jabber.org/protocol/disco#info">
      <identity category="conference" type="text" name="${room.name}"/>
      <feature var="muc_public"/><feature var="muc_persistent"/><feature var="muc_open"/>
    </query></iq>`,
  );
  const page = await server.fetch(`/api/rooms/${room.jid}/messages`);
  assert.deepEqual((await page.json()).messages.map(({ body }: { body: string }) => body), [
    "First",
  ]);
});

Deno.test("a nick is needed, and must be visible, short and unlike any other", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  bob.send(`<presence to="${room.jid}"><x xmlns="${MUC}"/></presence>`);
  await bob.next(`<presence type="error">${error("jid-malformed")}</presence>`);
  for (const nick of ["owner", "OWNER", "ｏｗｎｅｒ", "owner "]) {
    await room.refuses(bob, nick, "conflict");
  }
  for (const nick of ["\u2800", "x".repeat(65), "aא", "א1"]) {
    await room.refuses(bob, nick, "not-acceptable");
  }
  await room.join(bob, "דן");

  const unborn = new TestRoom();
  await unborn.refuses(bob, "x".repeat(65), "not-acceptable");
  await bob.iqError(unborn.infoRequest, "item-not-found");
});

Deno.test("an emoji nick is kept, and answers to the spelling that stringprep gives it", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  const [nick, prepared] = ["Ｂ❤️👩‍💻", "B❤👩💻"];
  await gather(room, ann, { [nick]: bob });
  ann.send(`<message type="chat" to="${room.jid}/${prepared}"><body>Hi</body></message>`);
  await bob.next(`<message><body>Hi</body></message>`);

  bob.send(`<message type="chat" id="p" to="${room.jid}/owner"><body>Hi</body></message>`);
  await ann.next(`<message from="${room.jid}/${nick}"/>`);
  const refused = error("service-unavailable");
  ann.send(`<message type="error" id="p" to="${room.jid}/${prepared}">${refused}</message>`);
  await bob.next(`<message type="error" id="p">${refused}</message>`);

  await ann.iq(room.admin(`<item nick="${prepared}" role="none"/>`));
  await bob.next(room.departure(nick, codes(307)));
});

Deno.test("a change of nick or status reaches everyone", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  bob.send(`<presence to="${room.jid}/owner"/>`);
  await bob.next(`<presence type="error">${error("conflict")}</presence>`);
  bob.send(`<presence to="${room.jid}/rob"/>`);
  await bob.next(room.departure("bob", `<item nick="rob"/>${codes(110, 303)}`));
  await bob.next(room.presence("rob", codes(110)));
  await ann.next(room.departure("bob", `<item nick="rob"/>${codes(303)}`));
  await ann.next(room.presence("rob"));
  bob.send(`<presence to="${room.jid}/rob"><show>away</show></presence>`);
  await ann.next(`<presence from="${room.jid}/rob"><show>away</show></presence>`);
});

Deno.test("several devices share a nick, and the occupant stays until the last leaves", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using phone = await bob.anotherDevice("phone");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  await room.join(phone, "bob");
  await ann.next(room.presence("bob", `<item jid="${bob.jid}"/><item jid="${phone.jid}"/>`));
  await room.say(phone, "From the phone");
  await bob.expect(`<message from="${room.jid}/bob"><body>From the phone</body></message>`);

  phone.send(`<presence to="${room.jid}/mobile"/>`);
  await ann.expect(room.presence("mobile"));
  await ann.expectNone(room.departure("bob"));
  phone.send(`<presence to="${room.jid}/bob"/>`);
  await ann.expect(room.departure("mobile", codes(303)));
  await room.leave(bob, "bob");
  await ann.expectNone(room.departure("bob"));
  await phone.cut();
  await ann.expect(room.departure("bob"));
});

Deno.test("everyone sees the archive's order when many speak at once", async () => {
  const users = await Promise.all(["ann", "bob", "cat"].map((name) => server.user(name)));
  const [ann, bob, cat] = users;
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob, cat });
  for (let turn = 0; turn < 10; turn++) {
    for (const user of users) user.send(room.groupchat(`<body>${user.username} ${turn}</body>`));
  }
  const heard = [];
  for (const user of users) heard.push((await user.drain("<message/>")).map(stanzaIdOf));
  const archived = (await room.archive(ann)).map(stanzaIdOf);
  assert.equal(new Set(archived).size, 30);
  assert.deepEqual(heard, [archived, archived, archived]);
  await Promise.all(users.map((user) => user.close()));
});

for (const enablelogging of [1, 0]) {
  Deno.test(`history keeps to every limit, with logging set to ${enablelogging}`, async () => {
    await using ann = await server.user("ann");
    const room = await TestRoom.create(ann, { historylength: 3, enablelogging });
    for (const body of ["1", "2", "3", "4"]) await room.say(ann, body);
    await room.post(ann, `<body>Secret</body><no-store xmlns="urn:xmpp:hints"/>`);
    await room.post(ann, `<active xmlns="http://jabber.org/protocol/chatstates"/>`);
    const history = async (limits: string) =>
      bodiesOf((await room.join(ann, "owner", `<history ${limits}/>`)).history).join("");
    assert.equal(await history(""), "234");
    assert.equal(await history(`maxstanzas="2"`), "34");
    assert.equal(await history(`maxstanzas="many" seconds="3600"`), "234");
    assert.equal(await history(`maxchars="0"`), "");
    assert.equal(await history(`maxchars="600"`), "4");
    assert.equal(await history(`since="2999-01-01T00:00:00Z"`), "");
    assert.equal((await room.archive(ann)).length, enablelogging ? 4 : 0);
  });
}

Deno.test("only moderators set the subject, unless the room lets participants", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await room.post(ann, "<subject>Gardens</subject>");
  const { subject } = await room.join(bob, "bob");
  assertMatches(subject, `<message from="${room.jid}/owner"><subject>Gardens</subject></message>`);
  bob.send(room.groupchat("<subject>Mine</subject>"));
  await bob.expect(`<message type="error">${error("forbidden")}</message>`);
  await room.configure(ann, { changesubject: 1 });
  await room.post(bob, "<subject/>");
  assert.deepEqual(child((await room.join(bob, "bob")).subject, "subject")?.children, []);
});

Deno.test("outsiders cannot speak, and a client that lost track is told so", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  bob.send(room.groupchat("<body>Hello</body>"));
  await bob.next(`<message type="error">${error("not-acceptable")}</message>`);
  bob.send(new TestRoom().groupchat("<body>Hello</body>"));
  await bob.next(`<message type="error">${error("item-not-found")}</message>`);
  bob.send(`<presence to="${room.jid}/bob"/>`);
  await bob.next(room.departure("bob", codes(110, 307, 333)));
  await ann.expectNone();
});

Deno.test("markup that only the room may add is stripped", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  const forged = `<occupant-id xmlns="urn:xmpp:occupant-id:0" id="forged"/>
    <stanza-id xmlns="urn:xmpp:sid:0" by="${room.jid}" id="forged"/>
    ${userX(`<item jid="forged@localhost" role="moderator"/>`)}
    <delay xmlns="urn:xmpp:delay" from="forged" stamp="2001-01-01T00:00:00Z"/>
    <moderated xmlns="urn:xmpp:message-moderate:0" by="forged"/>
    <retracted xmlns="urn:xmpp:message-retract:1" id="forged"/>
    <retract xmlns="urn:xmpp:message-retract:1" id="forged">
      <moderated xmlns="urn:xmpp:message-moderate:1"/>
    </retract>
    <apply-to xmlns="urn:xmpp:fasten:0" id="forged">
      <moderated xmlns="urn:xmpp:message-moderate:0"/>
    </apply-to><kept xmlns="urn:test"/>`;
  bob.send(room.groupchat(`<body>Hi</body>${forged}`));
  bob.send(`<message type="chat" to="${room.jid}/owner"><body>Hi</body>${forged}</message>`);
  bob.send(`<presence to="${room.jid}/bob">${forged}</presence>`);
  const received = await ann.drain();
  assert.deepEqual(received.map((stanza) => elements(stanza).map(({ name }) => name)), [
    ["body", "kept", "occupant-id", "stanza-id"],
    ["body", "kept", "occupant-id", "x"],
    ["kept", "x", "occupant-id"],
  ]);
  assert.doesNotMatch(received.map((stanza) => showXml(stanza)).join(), /forged/);
});

Deno.test("an occupant id follows the user, not the nick, and differs between rooms", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  const id = occupantIdOf((await room.join(bob, "bob")).self);
  await room.leave(bob, "bob");
  await room.join(bob, "rob");
  assert.equal(occupantIdOf(await room.say(bob, "Hi")), id);
  assert.notEqual(occupantIdOf(await room.say(ann, "Hi")), id);
  assert.notEqual(occupantIdOf((await new TestRoom().join(bob, "bob")).self), id);
});

Deno.test("private messages and iqs pass between occupants without real addresses", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  const whisper = (nick: string, type = "chat") =>
    `<message type="${type}" id="p" to="${room.jid}/${nick}"><body>Psst</body></message>`;
  bob.send(whisper("owner"));
  await ann.next(`<message from="${room.jid}/bob"><body>Psst</body>${userX()}</message>`);
  ann.send(
    `<message type="error" id="p" to="${room.jid}/bob">${error("service-unavailable")}</message>`,
  );
  await bob.next(`<message type="error" from="${room.jid}/owner" id="p"/>`);
  bob.send(whisper("nobody"));
  await bob.next(`<message>${error("item-not-found")}</message>`);
  bob.send(whisper("owner", "groupchat"));
  await bob.next(`<message>${error("bad-request")}</message>`);

  const version = `<query xmlns="jabber:iq:version"><name>Quill</name></query>`;
  const answer = bob.iq(
    `<iq type="get" to="${room.jid}/owner"><query xmlns="jabber:iq:version"/></iq>`,
  );
  const { attrs } = await ann.next(`<iq type="get" from="${room.jid}/bob"/>`);
  await room.say(bob, "An unanswered iq holds nothing up");
  ann.send(`<iq type="result" id="${attrs.id}" to="${attrs.from}">${version}</iq>`);
  assertMatches(await answer, `<iq from="${room.jid}/owner">${version}</iq>`);

  await room.configure(ann, { allowpm: "moderators" });
  bob.send(whisper("owner"));
  await bob.expect(`<message>${error("forbidden")}</message>`);
});

Deno.test("an answer that would end an expat client's stream is not passed on", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  ann.send(`<iq type="get" id="q" to="${room.jid}/bob"><query xmlns="urn:example"/></iq>`);
  const { id, from } = (await bob.next("<iq/>")).attrs;
  bob.send(`<iq type="result" id="${id}" to="${from}"><x xmlns="a}b"/></iq>`);
  await ann.next(`<iq id="q">${error("policy-violation")}</iq>`);
});

Deno.test("a self-ping tells whether one is still joined", async () => {
  await using ann = await server.user("ann");
  const room = await TestRoom.create(ann);
  const ping = (jid: string) => `<iq type="get" to="${jid}"><ping xmlns="urn:xmpp:ping"/></iq>`;
  await ann.iq(ping(`${room.jid}/owner`));
  await ann.iqError(ping(`${room.jid}/former`), "item-not-found");
  await room.leave(ann, "owner");
  const reply = await ann.iqError(ping(`${room.jid}/owner`), "not-acceptable");
  assertMatches(reply, `<iq><error type="cancel" by="${room.jid}"/></iq>`);
  await ann.iqError(ping(`${new TestRoom().jid}/owner`), "not-acceptable");
});

Deno.test("an occupant whose stanzas bounce is removed", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob });
  const bounce = (condition: string) =>
    `<message type="error" to="${room.jid}/owner">${error(condition)}</message>`;
  bob.send(bounce("not-acceptable"));
  bob.send(bounce("jid-malformed"));
  await ann.expectNone();
  bob.send(bounce("recipient-unavailable"));
  await ann.next(room.departure("bob", codes(333)));
});

Deno.test("roles that are not broadcast are seen only by moderators, or by a probe", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using cat = await server.user("cat");
  const room = await TestRoom.create(ann, { presencebroadcast: "moderator" });
  await room.join(bob, "bob");
  await room.join(cat, "cat");
  await ann.expect(room.presence("cat"));
  await bob.expectNone(room.presence("cat"));
  await cat.expectNone(room.presence("bob"));
  bob.send(`<presence type="probe" to="${room.jid}/cat"/>`);
  await bob.expect(room.presence("cat", `<item jid="(absent)"/>`));

  await room.configure(ann, { presencebroadcast: ["moderator", "participant"], whois: "anyone" });
  await cat.expect(room.presence("bob", `<item jid="${bob.jid}"/>`));
  await cat.expect(room.notice(codes(104, 172)));
  const { self } = await room.join(cat, "cat");
  assert(matches(self, room.presence("cat", codes(100))));
  assert.equal(children(self, "x", `${MUC}#user`).length, 1);
});
