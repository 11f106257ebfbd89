import { deepStrictEqual as same, ok } from "node:assert";
import { sortableId } from "../../xmpp/ids.ts";
import { assertMatches, sharedServer, showXml, until } from "../support/mod.ts";
import {
  configure,
  createRoom,
  join,
  oldMessage,
  probe,
  probeFeature,
  query,
  queryIq,
  say,
  SID,
} from "./dialogue.ts";

const server = sharedServer({ features: [probeFeature] });
const RETRACT = "urn:xmpp:message-retract:1";

async function scene() {
  const [ann, bob] = await Promise.all([server.user("ann"), server.user("bob")]);
  const { room } = await createRoom(ann);
  await join(bob, room, "Bob");
  const { logId } = await probe(server, "rooms.describe", { room });
  const stored = (table: string) => probe(server, table, { prefix: [logId] });
  return { ann, bob, room, logId, stored };
}

Deno.test("a room's archive shows real addresses only to those who may see them", async () => {
  const { ann, bob, room } = await scene();
  const ids = [await say(ann, room, "<body>one</body>"), await say(bob, room, "<body>two</body>")];
  const forBob = await query(bob, { to: room });
  same(forBob.ids, ids);
  ok(!forBob.stanzas.map((stanza) => showXml(stanza)).join().includes(ann.bare));
  same((await query(bob, { to: room, fields: { with: `${room}/Ann` } })).bodies, ["one"]);
  await bob.iqError(queryIq({ to: room, fields: { with: ann.bare } }), "forbidden");

  const forAnn = await query(ann, { to: room, fields: { with: bob.bare } });
  same(forAnn.bodies, ["two"]);
  assertMatches(
    forAnn.stanzas[0],
    `<message><x xmlns="http://jabber.org/protocol/muc#user"><item jid="${bob.jid}"/></x></message>`,
  );
  same((await query(bob)).ids, []);

  await configure(ann, room, { membersonly: "1" });
  await (await server.user("cy")).iqError(queryIq({ to: room }), "forbidden");
});

Deno.test("a retraction erases every version of a message from the disk", async () => {
  const { bob, room, logId, stored } = await scene();
  const id = await say(bob, room, "<body>secret one</body>", "first");
  await say(
    bob,
    room,
    `<body>secret two</body><replace xmlns="urn:xmpp:message-correct:0" id="first"/>`,
  );
  await say(
    bob,
    room,
    `<retract xmlns="${RETRACT}" id="${id}"/><no-store xmlns="urn:xmpp:hints"/>`,
  );
  const { stanzas } = await query(bob, { to: room });
  for (const version of stanzas.slice(0, 2)) {
    assertMatches(version, `<message><retracted xmlns="${RETRACT}"/></message>`);
  }
  ok(!JSON.stringify(await stored("room-entries")).includes("secret"));
  const [{ value }] = await probe(server, "room-changes", { reverse: true, limit: 1 });
  same([value.kind, value.logId, value.positions.length], ["erased", logId, 2]);
});

Deno.test("entries stay in the order stored when ids step back, and repeats add nothing", async () => {
  const { bob, room, logId, stored } = await scene();
  const ids = [0, -3_600_000, -1000, 5].map((offset) => sortableId(Date.now() + offset));
  for (const _ of ["first", "again"]) {
    for (const id of ids) {
      const { stanza } = oldMessage(id, 0, `${room}/Cy`, "<body>Hi</body>");
      await probe(server, "archive.append-to-room", { room, logId, id, stanza, published: true });
    }
    await server.restartActor("archive");
  }
  same((await query(bob, { to: room })).ids, ids);
  same((await query(bob, { to: room, page: `<after>${ids[1]}</after>` })).ids, ids.slice(2));
  same((await stored("room-entries")).length, 4);
});

Deno.test("a query by nick crosses many periods and crowded ones, both ways", async () => {
  const { bob, room } = await scene();
  const entries = Array.from({ length: 400 }, (_, n) => {
    const time = 1e12 + Math.max(0, n - 300) * 1000;
    return oldMessage(`n${n}`, time, `${room}/${n % 2 ? "Cy" : "Di"}`, "<body>Hi</body>");
  });
  await probe(server, "archive.import", { kind: "room", owner: room, entries });
  const expected = entries.filter((_, n) => n % 2).map((entry) => entry.id);
  for (const direction of ["after", "before"]) {
    const pages = [];
    let page = direction === "before" ? "<before/>" : "";
    while (true) {
      const { ids, first, last, complete } = await query(bob, {
        to: room,
        fields: { with: `${room}/Cy` },
        page,
      });
      pages.push(ids);
      if (complete) break;
      page = `<${direction}>${direction === "after" ? last : first}</${direction}>`;
    }
    same((direction === "after" ? pages : pages.reverse()).flat(), expected);
  }
});

Deno.test("expiry and destruction leave nothing behind", async () => {
  const { ann, room, stored } = await scene();
  const entries = ["2020-01-01", "2020-01-02"].map((day) =>
    oldMessage(day, day, `${room}/Cy`, "<body>old</body>")
  );
  await probe(server, "archive.import", { kind: "room", owner: room, entries });
  await say(ann, room, "<body>new</body>");
  const sizes = async () => {
    const tables = ["room-entries", "room-days", "room-aliases", "room-periods"];
    return (await Promise.all(tables.map(stored))).map((records) => records.length).join();
  };
  same(await sizes(), "3,3,2,4");
  await server.reload({ muc_log_expires_after: "1w" });
  await until(async () => await sizes() === "1,1,0,2");
  await server.reload({});
  await ann.iq(
    `<iq type="set" to="${room}"><query xmlns="http://jabber.org/protocol/muc#owner"><destroy/></query></iq>`,
  );
  await until(async () => await sizes() === "0,0,0,0");
});

Deno.test("a room does not pass on a forged stanza id", async () => {
  const { ann, bob, room } = await scene();
  const forged = [room, ann.bare].map((by) => `<stanza-id xmlns="${SID}" by="${by}" id="forged"/>`);
  await say(bob, room, `<body>Hi</body>${forged.join("")}`);
  ok(!showXml(await ann.expect("<message><body>Hi</body></message>")).includes("forged"));
});
