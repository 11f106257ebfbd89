import { deepStrictEqual as same, ok, rejects } from "node:assert";
import { child, children } from "../../xmpp/element.ts";
import { assertMatches, sharedServer, until } from "../support/mod.ts";
import { chat, MAM, oldMessage, probe, probeFeature, query, queryIq, SID } from "./dialogue.ts";

const server = sharedServer({ features: [probeFeature], config: { max_archive_query_results: 5 } });
const pair = () => Promise.all([server.user("ann"), server.user("bob")]);
const NO_STORE = `<no-store xmlns="urn:xmpp:hints"/>`;

Deno.test("a message is in both archives, under the id that its recipient was given", async () => {
  const [ann, bob] = await pair();
  chat(ann, bob.jid, "Hi", `<active xmlns="http://jabber.org/protocol/chatstates"/>`);
  const got = await bob.expect(`<message><stanza-id xmlns="${SID}" by="${bob.bare}"/></message>`);
  const received = await query(bob);
  same(received.ids, [child(got, "stanza-id", SID)!.attrs.id]);
  same(received.stanzas[0].children.length, 1);
  same((await query(ann)).bodies, ["Hi"]);
  await ann.iqError(queryIq({ to: bob.bare }), "forbidden");
});

Deno.test("hints and content decide what is kept, and the order of delivery holds", async () => {
  const [ann, bob] = await pair();
  chat(ann, bob.jid, "1");
  chat(ann, bob.jid, "2", NO_STORE);
  chat(ann, bob.jid, "3", `<no-permanent-store xmlns="urn:xmpp:hints"/>`);
  chat(ann, bob.jid, "4", `<result xmlns="${MAM}"/>`);
  ann.send(`<message to="${bob.jid}" type="headline"><body>5</body></message>`);
  ann.send(
    `<message to="${bob.jid}" type="headline"><body>6</body><store xmlns="urn:xmpp:hints"/></message>`,
  );
  ann.send(`<message to="${bob.jid}" type="groupchat"><body>7</body></message>`);
  ann.send(
    `<message to="${bob.jid}" type="chat"><gone xmlns="http://jabber.org/protocol/chatstates"/></message>`,
  );
  for (const body of "1234567") await bob.next(`<message><body>${body}</body></message>`);
  await bob.next(`<message/>`);
  same((await query(bob)).bodies, ["1", "6"]);
});

Deno.test("forged stanza ids are neither delivered nor stored", async () => {
  const [ann, bob] = await pair();
  const forged = [bob.bare.toUpperCase(), ann.bare, "room@conference.localhost", "example.org"]
    .map((by) => `<stanza-id xmlns="${SID}" by="${by}" id="x"/>`).join("");
  chat(ann, bob.jid, "unstored", forged + NO_STORE);
  chat(ann, bob.jid, "stored", forged);
  const claims = (message: Parameters<typeof child>[0]) =>
    children(message, "stanza-id", SID).map((id) => id.attrs.by);
  same(claims(await bob.next()), ["example.org"]);
  same(claims(await bob.next()), ["example.org", bob.bare]);
  same(claims((await query(bob)).stanzas[0]), ["example.org"]);
});

Deno.test("queries page, filter and refuse bad input", async () => {
  const [ann, bob] = await pair();
  for (const body of "abcdef") chat(ann, bob.jid, body);
  chat(ann, ann.bare, "g");
  const head = await query(ann, { page: "<max>100</max>" });
  same([head.bodies.join(""), head.complete], ["abcde", false]);
  const tail = await query(ann, { page: `<after>${head.last}</after>` });
  same([tail.bodies.join(""), tail.complete], ["fg", true]);

  const [a, b, , d] = head.ids;
  const found = async (asking: Parameters<typeof query>[1]) =>
    (await query(ann, asking)).bodies.join("");
  same(await found({ page: "<max>2</max><before/>" }), "fg");
  same(await found({ page: `<max>2</max><before>${d}</before>`, extra: "<flip-page/>" }), "cb");
  same(await found({ fields: { "after-id": a, "before-id": d } }), "bc");
  same(await found({ fields: { ids: [d, b] } }), "bd");
  same(await found({ fields: { with: ann.bare } }), "g");
  same(await found({ fields: { with: bob.jid }, page: "<before/>" }), "bcdef");
  same(await found({ fields: { with: `${bob.bare}/other` } }), "");
  same((await query(ann, { page: "<max>0</max>" })).count, "7");
  assertMatches(
    await ann.iq(`<iq type="get"><metadata xmlns="${MAM}"/></iq>`),
    `<iq><metadata xmlns="${MAM}"><start id="${a}"/><end id="${tail.last}"/></metadata></iq>`,
  );

  await ann.iqError(queryIq({ page: "<after>unknown</after>" }), "item-not-found");
  await ann.iqError(queryIq({ fields: { ids: [a, "x".repeat(5000)] } }), "item-not-found");
  await ann.iqError(queryIq({ fields: { start: "yesterday" } }), "bad-request");
  await ann.iqError(queryIq({ fields: { colour: "red" } }), "feature-not-implemented");
});

Deno.test("preferences choose whose messages are kept", async () => {
  const [ann, bob] = await pair();
  const choose = (policy: string, lists = "") =>
    `<iq type="set"><prefs xmlns="${MAM}" default="${policy}">${lists}</prefs></iq>`;
  async function isKept() {
    chat(ann, bob.jid, "Hi");
    return child(await bob.expect("<message/>"), "stanza-id", SID) !== undefined;
  }
  await bob.iq(choose("always", `<never><jid>${ann.bare.toUpperCase()}</jid></never>`));
  ok(!await isKept());
  await bob.iq(choose("never", `<always><jid>${ann.bare}</jid></always>`));
  ok(await isKept());
  await bob.iq(choose("roster"));
  ok(!await isKept());
  await bob.iq(
    `<iq type="set"><query xmlns="jabber:iq:roster"><item jid="${ann.bare}"/></query></iq>`,
  );
  await server.restartActor("archive");
  ok(await isKept());
  same([(await query(ann)).count, (await query(bob)).count], ["4", "2"]);
  await bob.iqError(choose("sometimes"), "bad-request");
});

Deno.test("an account starts empty, whatever was sent to its name before", async () => {
  const [ann, bob] = await pair();
  chat(ann, bob.jid, "for the first owner");
  await bob.expect("<message/>");
  same((await server.run("user", "delete", bob.bare)).code, 0);
  chat(ann, bob.bare, "for nobody");
  await ann.roundTrip();
  await server.addAccount(bob.bare, bob.password);
  same((await query(await server.login(bob.bare, bob.password))).bodies, []);
});

Deno.test("an import keeps ids, times and order, can be repeated, and expires", async () => {
  const [ann, bob] = await pair();
  chat(ann, bob.jid, "new");
  const entries = [..."zyx"].map((id) =>
    oldMessage(id, "2020-05-01T10:00:00Z", "cy@example.org/pc", `<body>${id}</body>`)
  );
  const request = { kind: "account", owner: ann.bare, entries };
  same(await probe(server, "archive.import", request), { added: 3, skipped: 0 });
  same(await probe(server, "archive.import", request), { added: 0, skipped: 3 });
  same((await query(ann, { page: "<after>z</after>" })).bodies, ["y", "x", "new"]);
  same(
    (await query(ann, { fields: { with: "cy@example.org", end: "2020-05-01T10:00:00Z" } })).ids,
    ["z", "y", "x"],
  );
  const future = [oldMessage("f", "2999-01-01", "cy@example.org", "")];
  await rejects(probe(server, "archive.import", { ...request, entries: future }), /past time/);

  await server.reload({ archive_expires_after: "1w" });
  same((await query(ann)).bodies, ["new"]);
  await ann.iqError(queryIq({ fields: { ids: "z" } }), "item-not-found");
  await server.reload({});
});

Deno.test("an archive over archive_size_limit loses its oldest messages", async () => {
  await server.reload({ archive_size_limit: 10_000 });
  const [ann, bob] = await pair();
  const entries = [..."123"].map((day) =>
    oldMessage(day, `2020-05-0${day}`, "cy@example.org", `<body>${day.repeat(6000)}</body>`)
  );
  await probe(server, "archive.import", { kind: "account", owner: ann.bare, entries });
  chat(ann, bob.jid, "4".repeat(1000));
  const initials = async () => (await query(ann)).bodies.map((body) => body?.[0]).join("");
  await until(async () => await initials() === "234");
  await server.reload({});
});

Deno.test("mam_smart_enable waits for an account's first query", async () => {
  await server.reload({ mam_smart_enable: true });
  const [ann, bob] = await pair();
  chat(ann, bob.jid, "before");
  await query(ann);
  chat(ann, bob.jid, "after");
  same((await query(ann)).bodies, ["after"]);
  await server.reload({});
});

Deno.test("a message that waited offline is stored once, and keeps its id", async () => {
  const [ann, bob] = await pair();
  chat(ann, bob.bare, "Later");
  await ann.roundTrip();
  await bob.goOnline();
  const got = await bob.expect("<message><body>Later</body></message>");
  same((await query(bob)).ids, children(got, "stanza-id", SID).map((id) => id.attrs.id));
});

Deno.test("a page of large messages ends early, and the next has the rest", async () => {
  await server.reload({ max_archive_query_results: 50 });
  const ann = await server.user("ann");
  const content = `<body>${"x".repeat(250_000)}</body>`;
  const entries = [..."0123456789"].map((id) => oldMessage(id, 1e12, "cy@example.org", content));
  await probe(server, "archive.import", { kind: "account", owner: ann.bare, entries });
  const { ids, last, complete } = await query(ann);
  same([ids.join(""), complete], ["01234567", false]);
  same((await query(ann, { page: `<after>${last}</after>` })).ids, ["8", "9"]);
  await server.reload({});
});
