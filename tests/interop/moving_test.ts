import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ensurePackages, startEjabberd, startProsody } from "../../scripts/peers/mod.ts";
import { child, childText } from "../../xmpp/element.ts";
import { Couchdb } from "../databases/couchdb.ts";
import { startTestServer } from "../support/mod.ts";
import { freePort } from "../support/ports.ts";

const PASSWORD = "plum tree é";
const ROOM = "lobby@conference.localhost";
const PUBSUB = "http://jabber.org/protocol/pubsub";
const MUC = "http://jabber.org/protocol/muc";
const BODY = 'Grüße "item({})" \\ 🎉';
const LONG = "A long paste. ".repeat(60);
const NOTE = `<note xmlns="urn:example:notes">Remember</note>`;
const VCARD = `<vCard xmlns="vcard-temp"><FN>Ann Lée</FN></vCard>`;
const CONTACT = `<item jid="bob@localhost" name="Bob"><group>Work</group></item>`;
const BLOCKED = `<item jid="spam.example"/>`;
const DEVICES =
  `<item id="current"><list xmlns="urn:example:devices"><device id="7"/></list></item>`;

async function login(place, name, { register = false } = {}) {
  const stream = await place.connect();
  await stream.secure();
  if (register) await stream.register(name, PASSWORD);
  await stream.authenticate(name, PASSWORD);
  await stream.bind("desk");
  return stream;
}

const set = (stream, payload, to = "") =>
  stream.iq(`<iq type="set" ${to && `to="${to}"`}>${payload}</iq>`);

async function expectGet(stream, query, pattern) {
  stream.send(`<iq type="get" id="get">${query}</iq>`);
  await stream.expect(`<iq type="result" id="get">${pattern}</iq>`);
}

async function archiveId(stream, to = "") {
  await set(stream, `<query xmlns="urn:xmpp:mam:2"/>`, to);
  const found = await stream.expect(`<message><result xmlns="urn:xmpp:mam:2">
    <forwarded xmlns="urn:xmpp:forward:0"><message xmlns="jabber:client"><body>${BODY}</body>
    </message></forwarded></result></message>`);
  return child(found, "result", "urn:xmpp:mam:2").attrs.id;
}

/** Leaves Ann online, and Bob with a waiting request and message. */
async function populate(place) {
  await (await login(place, "bob", { register: true })).close();
  const ann = await login(place, "ann", { register: true });
  await set(ann, `<query xmlns="jabber:iq:roster">${CONTACT}</query>`);
  await set(ann, VCARD);
  await set(ann, `<query xmlns="jabber:iq:private">${NOTE}</query>`);
  await set(ann, `<block xmlns="urn:xmpp:blocking">${BLOCKED}</block>`);
  ann.send(`<presence type="subscribe" to="bob@localhost"/>`);
  ann.send(`<message type="chat" to="bob@localhost"><body>${BODY}</body></message>`);
  await ann.iq(`<iq type="get" to="localhost"><ping xmlns="urn:xmpp:ping"/></iq>`);
  return ann;
}

async function expectBasics(ann) {
  const roster = (items) => `<query xmlns="jabber:iq:roster">${items}</query>`;
  await expectGet(ann, roster(""), roster(CONTACT.replace("name=", 'ask="subscribe" name=')));
  await expectGet(ann, `<vCard xmlns="vcard-temp"/>`, VCARD);
  const query = (content) => `<query xmlns="jabber:iq:private">${content}</query>`;
  await expectGet(ann, query(`<note xmlns="urn:example:notes"/>`), query(NOTE));
}

async function expectBlocksAndMail(server, ann) {
  const list = (items) => `<blocklist xmlns="urn:xmpp:blocking">${items}</blocklist>`;
  await expectGet(ann, list(""), list(BLOCKED));
  await using bob = await server.login("bob@localhost", PASSWORD);
  await bob.goOnline();
  await bob.expect(`<presence type="subscribe" from="ann@localhost"/>`);
  await bob.expect(`<message><body>${BODY}</body><delay xmlns="urn:xmpp:delay"/></message>`);
  await bob.expectNone("<message/>");
}

async function expectDevices(ann) {
  const items = (all) => `<pubsub xmlns="${PUBSUB}"><items node="devices">${all}</items></pubsub>`;
  await expectGet(ann, items(""), items(DEVICES));
}

async function move(server, ...argv) {
  const { code, stdout, stderr } = await server.cli(...argv, "--json");
  assert.equal(code, 0, stdout + stderr);
  return JSON.parse(stdout);
}

async function enter(stream) {
  stream.send(`<presence to="${ROOM}/Ann"><x xmlns="${MUC}"/></presence>`);
  const presence = await stream.expect(`<presence from="${ROOM}/Ann"><x xmlns="${MUC}#user">
    <item affiliation="owner"/></x></presence>`);
  return child(presence, "occupant-id", "urn:xmpp:occupant-id:0").attrs.id;
}

for (const storage of ["internal", "sql"]) {
  Deno.test(`no user notices a move from Prosody's ${storage} storage`, async () => {
    await ensurePackages(["lua-dbi-sqlite3"]);
    await using prosody = await startProsody({
      modules: ["cloud_notify", "bookmarks"],
      settings: { storage, pastebin_expire_after: 0, muc_room_locking: false },
      sections: `modules_enabled = { "muc_mam", "pastebin" }
        muc_room_default_persistent = true
        muc_room_default_public = true
        Component "pubsub.localhost" "pubsub"
        admins = { "ann@localhost" }`,
    });
    const before = await populate(prosody);
    const publish =
      `<pubsub xmlns="${PUBSUB}"><publish node="devices">${DEVICES}</publish></pubsub>`;
    await set(before, publish);
    await set(
      before,
      `<pubsub xmlns="${PUBSUB}"><create node="devices"/></pubsub>`,
      "pubsub.localhost",
    );
    await set(before, publish, "pubsub.localhost");
    await set(before, `<enable xmlns="urn:xmpp:push:0" jid="push.localhost" node="phone"/>`);
    await set(before, `<prefs xmlns="urn:xmpp:mam:2" default="roster"><always/><never/></prefs>`);
    const occupantId = await enter(before);
    for (
      const content of [
        "<subject>Welcome</subject>",
        `<body>${BODY}</body>`,
        `<body>${LONG}</body>`,
      ]
    ) {
      before.send(`<message type="groupchat" to="${ROOM}">${content}</message>`);
    }
    const pasted = await before.expect(`<message><query xmlns="jabber:iq:oob"/></message>`);
    const link = childText(child(pasted, "query", "jabber:iq:oob"), "url");
    const pastePath = `/pastebin/${link.split("/").at(-1)}`;
    const ids = [await archiveId(before), await archiveId(before, ROOM)];
    await before.close();
    await prosody.stop();

    await using server = await startTestServer({ config: { modules_enabled: ["pastebin"] } });
    if (storage === "sql") await server.stop();
    const report = await move(server, "import", "prosody", prosody.path("data"));
    if (storage === "sql") await server.start();
    assert.deepEqual(report.skipped, []);
    assert.equal(report.counts["push registrations"], 1);
    assert.equal(report.counts["pubsub nodes"], 1);

    await using ann = await login(server, "ann");
    await expectBasics(ann);
    await expectDevices(ann);
    await expectBlocksAndMail(server, ann);
    const prefs = (attrs) => `<prefs xmlns="urn:xmpp:mam:2" ${attrs}/>`;
    await expectGet(ann, prefs(""), prefs('default="roster"'));
    assert.deepEqual([await archiveId(ann), await archiveId(ann, ROOM)], ids);
    assert.equal(await enter(ann), occupantId);
    await ann.expect(`<message from="${ROOM}/Ann"><subject>Welcome</subject></message>`);
    assert.equal(await (await server.fetch(pastePath)).text(), LONG);
    const page = await (await server.fetch("/muc_log/lobby/latest")).text();
    assert.ok(page.includes("Grüße") && page.includes(`id="${ids[1]}"`), page);
  });
}

Deno.test("an export of ejabberd brings its users", async () => {
  const port = freePort();
  await using ejabberd = await startEjabberd({
    listen: [{ port, module: "ejabberd_http", request_handlers: { "/api": "mod_http_api" } }],
    modules: { mod_http_api: {} },
    settings: {
      api_permissions: { local: { who: { ip: "127.0.0.1/8" }, what: "export_piefxis" } },
    },
  });
  await (await populate(ejabberd)).close();
  const dir = ejabberd.path("export");
  Deno.mkdirSync(dir);
  const request = { method: "POST", body: JSON.stringify({ dir }) };
  const response = await fetch(`http://127.0.0.1:${port}/api/export_piefxis`, request);
  assert.equal(response.status, 200, await response.text());
  const [main] = readdirSync(dir).filter((name) => !name.includes("localhost"));

  await using server = await startTestServer();
  assert.deepEqual((await move(server, "import", "xep0227", join(dir, main))).skipped, []);
  await using ann = await login(server, "ann");
  await expectBasics(ann);
  await expectBlocksAndMail(server, ann);
});

Deno.test("Prosody and another Tercet read our XEP-0227 export", async () => {
  await using server = await startTestServer();
  await using before = await populate(server);
  await set(
    before,
    `<pubsub xmlns="${PUBSUB}"><publish node="devices">${DEVICES}</publish></pubsub>`,
  );
  const id = await archiveId(before);

  // Prosody's XEP-0227 driver serves neither PEP items nor archive queries.
  const stores = ["accounts", "roster", "private", "vcard"];
  const storage = Object.fromEntries(stores.map((store) => [store, "xep0227"]));
  const modules_enabled = ["roster", "saslauth", "tls", "private", "vcard"];
  await using prosody = await startProsody({ settings: { storage, modules_enabled } });
  await move(server, "export", "xep0227", prosody.path("data"), "--split", "--force");
  await using inProsody = await login(prosody, "ann");
  await expectBasics(inProsody);

  const file = join(server.directory, "all.xml");
  const exported = await move(server, "export", "xep0227", file);
  await using other = await startTestServer();
  assert.deepEqual(await move(other, "import", "xep0227", file), exported);
  await using ann = await login(other, "ann");
  await expectBasics(ann);
  await expectDevices(ann);
  await expectBlocksAndMail(other, ann);
  assert.equal(await archiveId(ann), id);
});

Deno.test("accounts travel through the layout of Prosody's CouchDB driver", async () => {
  await using couch = await Couchdb.launch();
  const url = await couch.createDatabase();
  await using server = await startTestServer();
  await (await populate(server)).close();
  await move(server, "export", "couchdb", url);
  const { payload } = await couch.read(url, "localhost/ann/roster");
  assert.deepEqual(payload.__hash, [false, { version: 1, pending: {} }]);
  assert.deepEqual(payload["bob@localhost"].groups, { Work: true });

  await using other = await startTestServer();
  assert.deepEqual((await move(other, "import", "couchdb", url)).skipped, []);
  await using ann = await login(other, "ann");
  await expectBasics(ann);
});

Deno.test("an export to a CouchDB that garbles text fails, and says what to change", async () => {
  await using couch = await Couchdb.launch("snappy");
  await using server = await startTestServer();
  await using ann = await server.user("ann");
  const vcard = `<vCard xmlns="vcard-temp"><DESC>${"abc".repeat(100)}</DESC></vCard>`;
  await ann.iq(`<iq type="set">${vcard}</iq>`);
  const { code, stderr } = await server.cli("export", "couchdb", await couch.createDatabase());
  assert.notEqual(code, 0);
  assert.match(stderr, /garbles what it stores.*deflate_6/);
});
