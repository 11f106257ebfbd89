/** The service's options, limits and restarts. */

import assert from "node:assert/strict";
import { child, children } from "../../xmpp/element.ts";
import { assertMatches, type Client } from "../support/mod.ts";
import {
  bodiesOf,
  codes,
  DISCO_INFO,
  DISCO_ITEMS,
  error,
  form,
  gather,
  MUC,
  occupantIdOf,
  SERVICE,
  TestRoom,
  userX,
} from "./dialogue.ts";
import { server } from "./server.ts";

/** Other options until the end of the test. */
async function configured(options: Record<string, unknown>) {
  await server.reload(options);
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}

async function listed(user: Client, paging = "") {
  const set = paging && `<set xmlns="http://jabber.org/protocol/rsm">${paging}</set>`;
  const request = `<query xmlns="${DISCO_ITEMS}">${set}</query>`;
  const result = await user.iq(`<iq type="get" to="${SERVICE}">${request}</iq>`);
  return children(child(result, "query", DISCO_ITEMS), "item").map(({ attrs }) => attrs.jid);
}

Deno.test("the service lists its public rooms, a page at a time", async () => {
  await using ann = await server.user("ann");
  assertMatches(
    await ann.iq(`<iq type="get" to="${SERVICE}"><query xmlns="${DISCO_INFO}"/></iq>`),
    `<iq><query xmlns="${DISCO_INFO}">
      <identity category="conference" type="text"/><feature var="${MUC}"/>
    </query></iq>`,
  );
  const rooms = [];
  for (const publicroom of [1, 1, 1, 0]) rooms.push(await TestRoom.create(ann, { publicroom }));
  const all = await listed(ann);
  assert.deepEqual(rooms.map(({ jid }) => all.includes(jid)), [true, true, true, false]);
  assert.deepEqual(await listed(ann, `<max>1</max><after>${all[0]}</after>`), [all[1]]);
  assert.deepEqual(await listed(ann, "<max>2</max><before/>"), all.slice(-2));

  await rooms[0].configure(ann, { publicroom: 0 });
  assert(!(await listed(ann)).includes(rooms[0].jid));
  await ann.iq(rooms[1].owner("<destroy/>"));
  assert(!(await listed(ann)).includes(rooms[1].jid));
});

Deno.test("occupants and their roles outlive a restart of the actor", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using cat = await server.user("cat");
  const room = await TestRoom.create(ann, { persistentroom: 0 });
  await gather(room, ann, { bob, cat });
  await ann.iq(room.admin(`<item nick="cat" role="visitor"/>`));
  await server.restartActor("rooms");
  await room.say(ann, "Still here?");
  await bob.expect("<message><body>Still here?</body></message>");
  cat.send(room.groupchat("<body>And my voice?</body>"));
  await cat.expect(`<message>${error("forbidden")}</message>`);

  for (const [nick, user] of Object.entries({ owner: ann, bob, cat })) await room.leave(user, nick);
  await ann.iqError(room.infoRequest, "item-not-found");
});

Deno.test("a persistent room outlives a restart of the server", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann, { roomname: "Garden" });
  const temporary = await TestRoom.create(ann, { persistentroom: 0 });
  await room.post(ann, "<subject>Roses</subject>");
  const id = occupantIdOf(await room.say(ann, "Before"));
  await room.affiliate(ann, bob.bare, "outcast");
  await server.restart();

  await using annAgain = await server.login(ann.bare, ann.password);
  await using bobAgain = await server.login(bob.bare, bob.password);
  const { self, history, subject } = await room.join(annAgain, "ann");
  assertMatches(self, room.presence("ann", `<item affiliation="owner"/>`));
  assert.equal(occupantIdOf(self), id);
  assert.deepEqual(bodiesOf(history), ["Before"]);
  assertMatches(subject, "<message><subject>Roses</subject></message>");
  assert.deepEqual((await room.info(annAgain))["muc#roomconfig_roomname"], ["Garden"]);
  await room.refuses(bobAgain, "bob", "forbidden");
  await bobAgain.iqError(temporary.infoRequest, "item-not-found");
});

Deno.test("a locked room opens when configured, and ends if cancelled or left too long", async () => {
  await using _ = await configured({ muc_room_locking: true });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await room.refuses(bob, "bob", "item-not-found");
  assert(!(await listed(bob)).includes(room.jid));
  await ann.iq(room.owner(`<x xmlns="jabber:x:data" type="submit"/>`));
  await room.join(bob, "bob");

  const cancelled = await TestRoom.create(ann);
  await ann.iq(cancelled.owner(`<x xmlns="jabber:x:data" type="cancel"/>`));
  await ann.expect(cancelled.departure("owner", "<destroy/>"));

  await server.reload({ muc_room_locking: true, muc_room_lock_timeout: 0.05 });
  const neglected = new TestRoom();
  await neglected.join(ann, "owner");
  await ann.expect(neglected.departure("owner", "<destroy/>"));
});

Deno.test("creation can be restricted, and new rooms follow the defaults", async () => {
  await using _ = await configured({
    restrict_room_creation: true,
    muc_room_default_public: false,
    muc_room_default_moderated: true,
    muc_log_presences: true,
    http_muc_log_hidden_rooms: true,
    http_muc_log_default_view: "latest",
  });
  await using ann = await server.user("ann");
  await using admin = await server.admin();
  await new TestRoom().refuses(ann, "ann", "not-allowed");
  const room = await TestRoom.create(admin);
  const { self } = await room.join(ann, "ann");
  assertMatches(self, room.presence("ann", `<item role="visitor"/>${codes(170)}`));
  assert(!(await listed(ann)).includes(room.jid));
  assert.match((await room.info(ann))["muc#roominfo_logs"][0], /\/latest$/);
  const page = await server.fetch(`/muc_log/${room.name}/latest?p=s`);
  assert.match(await page.text(), /has joined/);
});

Deno.test("rooms, occupants, devices, affiliations and presence are bounded", async () => {
  await using _ = await configured({
    muc_max_rooms_per_creator: 1,
    muc_max_occupants: 2,
    muc_max_sessions_per_user: 1,
    muc_max_affiliations: 2,
    muc_max_presence_size: 100,
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using phone = await bob.anotherDevice("phone");
  await using cat = await server.user("cat");
  const room = await TestRoom.create(ann);
  await new TestRoom().refuses(ann, "ann", "not-allowed");
  await room.join(bob, "bob");
  await room.refuses(phone, "bob", "resource-constraint");
  bob.send(`<presence to="${room.jid}/bob"><status>${"x".repeat(100)}</status></presence>`);
  await bob.expect(`<presence>${error("policy-violation")}</presence>`);
  await room.refuses(cat, "cat", "service-unavailable");
  await room.affiliate(ann, cat.bare, "admin");
  await room.join(cat, "cat");
  await ann.iqError(
    room.admin(`<item jid="${bob.bare}" affiliation="member"/>`),
    "resource-constraint",
  );
  await ann.iq(room.owner("<destroy/>"));
  await TestRoom.create(ann);
});

Deno.test("anyone may register if the service allows, and must then keep to the nick", async () => {
  await using _ = await configured({
    allow_unaffiliated_register: true,
    enforce_registered_nickname: true,
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann, { moderatedroom: 1 });
  const filled = form(`${MUC}#register`, { "muc#register_roomnick": "Robert" });
  const registration = room.iq("set", `<query xmlns="jabber:iq:register">${filled}</query>`);
  await bob.iqError(registration, "registration-required");
  await room.configure(ann, { moderatedroom: 0, presencebroadcast: ["none", "moderator"] });
  await bob.iq(registration);
  await room.join(ann, "owner");
  await ann.expect(room.departure("Robert", `<item affiliation="member" role="none"/>`));
  await room.refuses(bob, "bob", "not-acceptable");
  await room.join(bob, "Robert");
});

Deno.test("a flooder is slowed before the room is, and members are not slowed at all", async () => {
  await using _ = await configured({
    unlimited_networks: [],
    muc_user_event_rate: 0.003,
    muc_event_rate: 0.003,
    muc_burst_factor: 1000,
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using cat = await server.user("cat");
  const room = await TestRoom.create(ann);
  await gather(room, ann, { bob, cat });
  const heardOf = async (user: Client) => {
    for (let count = 0; count < 5; count++) user.send(room.groupchat("<body>Flood</body>"));
    return (await ann.drain("<message/>")).length;
  };
  // Each has three events, of which joining took one; the room has three in all.
  assert.deepEqual([await heardOf(bob), await heardOf(cat), await heardOf(ann)], [2, 1, 5]);
  await bob.expect(`<message type="error"><error type="wait"/></message>`);
  await room.leave(bob, "bob");

  const invites = [1, 2, 3, 4].map((n) => `<invite to="guest${n}@localhost"/>`).join("");
  ann.send(`<message to="${room.jid}">${userX(invites)}</message>`);
  await ann.expect(`<message>${error("policy-violation")}</message>`);
});

Deno.test("without the archive and presence, history works and a lost client is noticed", async () => {
  await using _ = await configured({ modules_disabled: ["archive", "presence"] });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await room.say(ann, "Remembered");
  assert.deepEqual(bodiesOf((await room.join(bob, "bob")).history), ["Remembered"]);
  await bob.close();
  await room.say(ann, "Anyone there?");
  await ann.expect(room.departure("bob", codes(333)));
});

Deno.test("with a config file, a new room is locked, hidden and temporary, as in Prosody", async () => {
  await using _ = await configured({
    name: "The halls",
    muc_room_locking: undefined,
    muc_room_default_public: undefined,
    muc_room_default_persistent: undefined,
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const room = await TestRoom.create(ann);
  await room.refuses(bob, "bob", "item-not-found");
  await ann.iq(room.owner(`<x xmlns="jabber:x:data" type="submit"/>`));
  assert.match(JSON.stringify(await bob.iq(room.infoRequest)), /^(?=.*muc_hidden).*muc_temporary/);
  const discoInfo = `<query xmlns="http://jabber.org/protocol/disco#info"/>`;
  const service = await bob.iq(`<iq type="get" to="conference.localhost">${discoInfo}</iq>`);
  assert.match(JSON.stringify(service), /"The halls"/);
});
