/** What moderators, admins and owners do. */

import assert from "node:assert/strict";
import { child, elements } from "../../xmpp/element.ts";
import { assertMatches, type Client, showXml } from "../support/mod.ts";
import {
  bodiesOf,
  codes,
  DISCO_INFO,
  error,
  form,
  gather,
  MUC,
  PUBLISH,
  stanzaIdOf,
  TestRoom,
  userX,
} from "./dialogue.ts";
import { server } from "./server.ts";

/** A room with its owner, ann, and with bob and cat in it. */
async function scene(fields = {}) {
  const users = await Promise.all(["ann", "bob", "cat"].map((name) => server.user(name)));
  const [ann, bob, cat] = users;
  const room = await TestRoom.create(ann, fields);
  await gather(room, ann, { bob, cat });
  const close = async () => void await Promise.all(users.map((user) => user.close()));
  return { room, ann, bob, cat, [Symbol.asyncDispose]: close };
}

async function shortenerEvents(user: Client, room: TestRoom) {
  await server.settle();
  const request = `<report xmlns="urn:test:short" room="${room.jid}"/>`;
  const result = await user.iq(`<iq type="get" to="localhost">${request}</iq>`);
  return elements(result)[0].children.join("").split(",");
}

Deno.test("moderators kick and take voice, within their rank", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  const role = (nick: string, role: string) =>
    room.admin(`<item nick="${nick}" role="${role}"><reason>Why</reason></item>`);
  await bob.iqError(role("cat", "none"), "forbidden");
  await ann.iq(role("bob", "moderator"));
  await bob.expect(room.presence("cat", `<item jid="${cat.jid}"/>`));
  await bob.iqError(role("owner", "none"), "not-allowed");
  await bob.iqError(role("cat", "moderator"), "forbidden");
  await bob.iqError(role("nobody", "none"), "item-not-found");
  await bob.iqError(role("cat", "king"), "bad-request");
  await ann.iqError(role("owner", "visitor"), "not-allowed");

  await bob.iq(role("cat", "visitor"));
  cat.send(room.groupchat("<body>Hello</body>"));
  await cat.expect(`<message>${error("forbidden")}</message>`);
  assertMatches(
    await bob.iq(room.admin(`<item role="visitor"/>`, "get")),
    `<iq><query xmlns="${MUC}#admin"><item nick="cat" jid="${cat.jid}"/></query></iq>`,
  );
  await bob.iq(role("cat", "none"));
  const item = `<item role="none"><actor nick="bob" jid="(absent)"/><reason>Why</reason></item>`;
  await cat.expect(room.departure("cat", item + codes(110, 307)));
  await ann.expect(room.departure("cat", codes(307)));
});

Deno.test("a ban of a user or a domain removes them and keeps them out", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  await ann.iq(
    room.admin(`<item jid="${bob.jid}" affiliation="outcast"><reason>Spam</reason></item>`),
  );
  await cat.next(room.departure("bob", `<item jid="(absent)"/>${codes(301)}`));
  await room.refuses(bob, "bob", "forbidden");
  await bob.iqError(room.archiveRequest, "forbidden");
  await bob.iqError(
    room.iq("set", `<query xmlns="jabber:iq:register"><remove/></query>`),
    "forbidden",
  );
  const bans = room.admin(`<item affiliation="outcast"/>`, "get");
  await cat.iqError(bans, "forbidden");
  assertMatches(
    await ann.iq(bans),
    `<iq><query xmlns="${MUC}#admin"><item jid="${bob.bare}"><reason>Spam</reason></item></query></iq>`,
  );
  await room.affiliate(ann, "localhost", "outcast");
  await cat.next(room.departure("cat", codes(110, 301)));
  await room.say(ann, "My own affiliation comes first");
});

Deno.test("affiliations change all or not at all, and a room keeps an owner", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  const item = (user: Client, affiliation: string) =>
    `<item jid="${user.bare}" affiliation="${affiliation}"/>`;
  await room.affiliate(ann, bob.bare, "admin");
  await cat.next(room.presence("bob", `<item affiliation="admin" role="moderator"/>`));
  await bob.iqError(room.admin(item(cat, "member") + item(ann, "outcast")), "not-allowed");
  await bob.iqError(room.admin(item(cat, "admin")), "forbidden");
  await bob.iqError(room.admin(item(bob, "outcast")), "conflict");
  await bob.iqError(room.settings({ roomname: "Mine" }), "forbidden");
  await ann.iqError(room.admin(item(ann, "member")), "conflict");
  await ann.iqError(room.settings({ roomowners: [] }), "conflict");
  await ann.iqError(room.admin(`<item jid="@" affiliation="member"/>`), "jid-malformed");
  await cat.expectNone();
  await cat.iqError(room.admin(`<item affiliation="owner"/>`, "get"), "forbidden");

  await room.configure(ann, { roomowners: [cat.bare], roomadmins: [ann.bare] });
  await cat.expect(room.presence("cat", `<item affiliation="owner"/>`));
  await cat.expect(room.presence("owner", `<item affiliation="admin"/>`));
  await cat.expect(room.presence("bob", `<item affiliation="member" role="participant"/>`));
});

Deno.test("a members-only room sends strangers away, and its invitations make members", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  await cat.goOnline();
  await room.affiliate(ann, bob.bare, "member");
  await room.configure(ann, { membersonly: 1, roomsecret: "sesame" });
  await cat.expect(room.departure("cat", codes(110, 322)));
  await room.refuses(cat, "cat", "registration-required");
  await cat.iqError(room.archiveRequest, "forbidden");

  const mediated = (content: string) => `<message to="${room.jid}">${userX(content)}</message>`;
  const invitation = mediated(`<invite to="${cat.bare}"><reason>Come</reason></invite>`);
  bob.send(invitation);
  await bob.expect(`<message>${error("forbidden")}</message>`);
  ann.send(invitation);
  await cat.expect(room.notice(
    `<invite from="${room.jid}/owner"><reason>Come</reason></invite><password>sesame</password>`,
  ));
  cat.send(mediated(`<decline to="${room.jid}/owner"><reason>Later</reason></decline>`));
  await ann.expect(room.notice(`<decline from="${cat.bare}"><reason>Later</reason></decline>`));

  cat.send(mediated(`<decline to="${room.jid}/owner"><reason>Uninvited</reason></decline>`));
  await ann.expectNone(room.notice("<decline/>"));

  await room.refuses(cat, "cat", "not-authorized");
  await room.refuses(cat, "cat", "not-authorized", "<password>sesame!</password>");
  await ann.drain();
  await room.join(cat, "cat", "<password>sesame</password>");
  assert.doesNotMatch(showXml(await ann.next(room.presence("cat"))), /sesame/);
  await room.affiliate(ann, cat.bare, "none");
  await cat.expect(room.departure("cat", codes(110, 321)));
});

Deno.test("a visitor asks for voice, and only a moderator can grant it", async () => {
  await using people = await scene({ moderatedroom: 1 });
  const { room, ann, bob, cat } = people;
  const request = (fields = {}) =>
    `<message to="${room.jid}">${
      form(`${MUC}#request`, { "muc#role": "participant", ...fields })
    }</message>`;
  bob.send(request());
  await ann.next(`<message from="${room.jid}"><x xmlns="jabber:x:data" type="form">
    <field var="muc#jid"><value>${bob.jid}</value></field>
  </x></message>`);
  await cat.expectNone();
  const approval = request({ "muc#jid": bob.jid, "muc#roomnick": "bob", "muc#request_allow": 1 });
  bob.send(approval);
  await bob.next(`<message>${error("forbidden")}</message>`);
  ann.send(approval);
  await bob.next(room.presence("bob", `<item role="participant"/>`));
  await room.say(bob, "Thank you");
});

Deno.test("members reserve nicks", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  const register = (content: string, type = "set") =>
    room.iq(type, `<query xmlns="jabber:iq:register">${content}</query>`);
  const reserve = (nick: string) =>
    register(form(`${MUC}#register`, { "muc#register_roomnick": nick }));
  await bob.iqError(reserve("bob"), "registration-required");
  await room.affiliate(ann, bob.bare, "member");
  await bob.iqError(reserve("cat"), "conflict");
  await bob.iqError(register(""), "bad-request");
  await bob.iq(reserve("Robert"));
  assertMatches(
    await bob.iq(register("", "get")),
    `<iq><query xmlns="jabber:iq:register"><registered/><username>Robert</username></query></iq>`,
  );
  assertMatches(
    await bob.iq(room.iq("get", `<query xmlns="${DISCO_INFO}" node="x-roomuser-item"/>`)),
    `<iq><query xmlns="${DISCO_INFO}"><identity name="Robert"/></query></iq>`,
  );
  await room.refuses(cat, "robert", "conflict");
  await ann.iqError(
    room.admin(`<item jid="${cat.bare}" affiliation="member" nick="Robert"/>`),
    "conflict",
  );
  await bob.iq(register("<remove/>"));
  await room.join(cat, "Robert");
  await ann.iq(room.admin(`<item jid="${bob.bare}" affiliation="member" nick="Robert"/>`));
  await cat.expect(room.departure("Robert", codes(110, 307)));
});

Deno.test("the form comes back unchanged, and a bad value changes nothing", async () => {
  await using ann = await server.user("ann");
  const room = await TestRoom.create(ann, { roomname: "Garden", lang: "de", maxusers: 7 });
  const settings = await room.currentSettings(ann);
  assert.deepEqual(settings["muc#roomconfig_maxusers"], ["7"]);
  await room.configure(ann, settings);
  await ann.expectNone();
  const badValues: Record<string, string>[] = [
    { whois: "nobody" },
    { publicroom: "maybe" },
    { historylength: "-1" },
    { presencebroadcast: "king" },
    { webchat_url: "javascript:alert(1)" },
    { roomdesc: "x".repeat(2001) },
    { passwordprotectedroom: "1" },
  ];
  for (const bad of badValues) {
    await ann.iqError(room.settings({ roomname: "Changed", ...bad }), "not-acceptable");
  }
  await ann.iq(room.owner(`<x xmlns="jabber:x:data" type="cancel"/>`));
  assert.deepEqual(await room.currentSettings(ann), settings);
});

Deno.test("only open rooms are on the web, and hidden ones only by their owner's word", async () => {
  await using ann = await server.user("ann");
  const room = await TestRoom.create(ann);
  const published = async () => {
    const response = await server.fetch(`/api/rooms/${room.jid}/messages`);
    const { messages } = await response.json();
    const url = (await room.info(ann))["muc#roominfo_logs"]?.[0];
    assert.equal(url?.endsWith(`/muc_log/${room.name}/`), response.ok || undefined);
    return messages?.map(({ body }: { body: string }) => body);
  };
  await room.say(ann, "Public");
  await room.configure(ann, { ...await room.currentSettings(ann), "muc#roomconfig_publicroom": 0 });
  await ann.next(room.notice(codes(104, 171)));
  await room.say(ann, "Hidden");
  await room.post(ann, "<subject>Hidden</subject>");
  assert.equal(await published(), undefined);
  assert.doesNotMatch(showXml((await room.join(ann, "owner")).self), /"170"|'170'/);

  await room.configure(ann, { [PUBLISH]: 1 });
  await ann.next(room.notice(codes(170)));
  assert.deepEqual(await published(), ["Public"]);
  assert.equal((await room.info(ann))["muc#roominfo_subject"], undefined);
  await room.configure(ann, { roomsecret: "sesame" });
  assert.equal(await published(), undefined);
  await room.configure(ann, { passwordprotectedroom: 0, membersonly: 1 });
  assert.equal(await published(), undefined);
  await room.configure(ann, { membersonly: 0, publicroom: 1, [PUBLISH]: 0 });
  assert.equal(await published(), undefined);
});

Deno.test("a new room under an old name has none of the old one's log or bans", async () => {
  await using people = await scene();
  const { room, ann, bob, cat } = people;
  await room.say(ann, "Old secret");
  await room.affiliate(ann, cat.bare, "outcast");
  const order = `<destroy jid="new@conference.localhost"><reason>Moved</reason></destroy>`;
  await bob.iqError(room.owner(order), "forbidden");
  await ann.iq(room.owner(order));
  await bob.expect(room.departure("bob", order + codes(110)));
  await bob.iqError(room.infoRequest, "item-not-found");

  await cat.drain();
  assertMatches((await room.join(cat, "cat")).self, room.presence("cat", codes(201)));
  assert.deepEqual(await room.archive(cat), []);
  await using admin = await server.admin();
  await admin.iqError(room.settings({}), "forbidden");
  await admin.iq(room.owner("<destroy/>"));
});

const RETRACT = "urn:xmpp:message-retract";
const MODERATE = "urn:xmpp:message-moderate";
const moderationRequests = [
  (id?: string) =>
    `<moderate xmlns="${MODERATE}:1" id="${id}">
      <retract xmlns="${RETRACT}:1"/><reason>Spam</reason>
    </moderate>`,
  (id?: string) =>
    `<apply-to xmlns="urn:xmpp:fasten:0" id="${id}"><moderate xmlns="${MODERATE}:0">
      <retract xmlns="${RETRACT}:0"/><reason>Spam</reason>
    </moderate></apply-to>`,
];

for (const enablelogging of [1, 0]) {
  Deno.test(`removed messages are gone for good, with logging set to ${enablelogging}`, async () => {
    await using people = await scene({ enablelogging });
    const { room, ann, bob, cat } = people;
    const events = [];
    for (const request of moderationRequests) {
      const id = stanzaIdOf(await room.say(bob, "Unwanted"));
      await cat.iqError(room.iq("set", request(id)), "forbidden");
      await ann.iqError(room.iq("set", request("unknown")), "item-not-found");
      await ann.iq(room.iq("set", request(id)));
      const by = `by="${room.jid}/owner"`;
      await cat.expect(`<message type="groupchat" from="${room.jid}">
        <retract xmlns="${RETRACT}:1" id="${id}">
          <moderated xmlns="${MODERATE}:1" ${by}/><reason>Spam</reason>
        </retract>
        <apply-to xmlns="urn:xmpp:fasten:0" id="${id}"><moderated xmlns="${MODERATE}:0" ${by}/></apply-to>
      </message>`);
      events.push(`moderated ${id}`);
    }

    const first = stanzaIdOf(await room.post(bob, "<body>Unwanted</body>", "typo"));
    const correction =
      `<body>Unwanted too</body><replace xmlns="urn:xmpp:message-correct:0" id="typo"/>`;
    const second = stanzaIdOf(await room.post(bob, correction));
    const retraction = `<retract xmlns="${RETRACT}:1" id="${first}"/>`;
    cat.send(room.groupchat(retraction));
    await cat.expect(`<message>${error("forbidden")}</message>`);
    await room.post(bob, retraction);
    const origin = `<body>Unwanted</body><origin-id xmlns="urn:xmpp:sid:0" id="mine"/>`;
    const third = stanzaIdOf(await room.post(bob, origin));
    await room.post(
      bob,
      `<apply-to xmlns="urn:xmpp:fasten:0" id="mine"><retract xmlns="${RETRACT}:0"/></apply-to>`,
    );
    events.push(...[first, second, third].map((id) => `retracted ${id}`));

    await room.say(bob, "Wanted");
    await cat.drain();
    const kept = [...(await room.join(cat, "cat")).history, ...await room.archive(cat)];
    assert.deepEqual(new Set(bodiesOf(kept).filter(Boolean)), new Set(["Wanted"]));
    assert.deepEqual(await shortenerEvents(ann, room), events);
  });
}

Deno.test("moderation reaches a subject, and a log that is no longer kept", async () => {
  await using ann = await server.user("ann");
  const room = await TestRoom.create(ann);
  const subject = stanzaIdOf(await room.post(ann, "<subject>Unwanted</subject>"));
  const message = stanzaIdOf(await room.say(ann, "Unwanted"));
  await room.configure(ann, { enablelogging: 0 });
  for (const id of [subject, message]) await ann.iq(room.iq("set", moderationRequests[0](id)));
  await ann.drain();
  const left = [(await room.join(ann, "owner")).subject, ...await room.archive(ann)];
  assert.doesNotMatch(left.map((stanza) => showXml(stanza)).join(), /Unwanted/);
});

Deno.test("a subject that its author retracts is no longer sent", async () => {
  await using ann = await server.user("ann");
  const room = await TestRoom.create(ann);
  const id = stanzaIdOf(await room.post(ann, "<subject>Regretted</subject>"));
  await room.post(ann, `<retract xmlns="${RETRACT}:1" id="${id}"/>`);
  await ann.drain();
  assert.doesNotMatch(showXml((await room.join(ann, "owner")).subject), /Regretted/);
});

Deno.test("another feature rewrites only long messages that the room accepted", async () => {
  await using people = await scene({ moderatedroom: 1 });
  const { room, ann, bob } = people;
  bob.send(room.groupchat(`<body>${"x".repeat(201)}</body>`));
  await bob.next(`<message>${error("forbidden")}</message>`);
  const short = ["x".repeat(200), "1\n2\n3\n4"];
  const echoes = [];
  for (const body of [...short, "x".repeat(201), "1\n2\n3\n4\n", "!paste x"]) {
    echoes.push(await room.say(ann, body));
  }
  assert.deepEqual(bodiesOf(echoes), [...short, "Shortened", "Shortened", "Shortened"]);
  assert.deepEqual(bodiesOf(await room.archive(ann)), bodiesOf(echoes));
  const offered = echoes.slice(2).map((echo) => `offered ${stanzaIdOf(echo)}`);
  assert.deepEqual(await shortenerEvents(ann, room), offered);

  const query = child(await ann.iq(room.infoRequest), "query", DISCO_INFO);
  assert.equal(elements(query).filter(({ name }) => name === "x").length, 1);
  const info = await room.info(ann);
  assert.deepEqual([info["{urn:test:short}max"], info["muc#roominfo_occupants"]], [["200"], ["3"]]);
});

Deno.test("an owner sets and removes the room's avatar", async () => {
  await using people = await scene();
  const { room, ann, bob } = people;
  const vcard = (data: string) =>
    `<vCard xmlns="vcard-temp"><PHOTO><TYPE>image/png</TYPE><BINVAL>${data}</BINVAL></PHOTO></vCard>`;
  const empty = `<vCard xmlns="vcard-temp"/>`;
  await bob.iqError(room.iq("set", vcard("YWJj")), "forbidden");
  await ann.iqError(room.iq("set", vcard("?")), "bad-request");
  await ann.iq(room.iq("set", vcard("YWJj")));
  await bob.next(room.notice(codes(104)));
  const sha1OfAbc = "a9993e364706816aba3e25717850c26c9cd0d89d";
  assert.deepEqual((await room.info(bob))["muc#roominfo_avatarhash"], [sha1OfAbc]);
  assertMatches(await bob.iq(room.iq("get", empty)), `<iq>${vcard("YWJj")}</iq>`);
  await ann.iq(room.iq("set", empty));
  assert.equal((await room.info(bob))["muc#roominfo_avatarhash"], undefined);
});

Deno.test("a removed account leaves no affiliation or nick behind", async () => {
  await using ann = await server.user("ann");
  await using cat = await server.user("cat");
  const room = await TestRoom.create(ann);
  await ann.iq(room.admin(`<item jid="${ann.bare}" affiliation="owner" nick="Ann"/>`));
  assert.equal((await server.run("user", "delete", ann.bare)).code, 0);
  await room.join(cat, "Ann");
  await server.addAccount(ann.bare, ann.password);
  await using heir = await server.login(ann.bare, ann.password);
  await heir.iqError(room.settings({}), "forbidden");

  await using admin = await server.admin();
  await room.affiliate(admin, cat.bare, "owner");
  await admin.iqError(room.settings({}), "forbidden");
});
