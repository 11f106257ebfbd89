import assert from "node:assert/strict";
import { builtInFeatures as features } from "../../actors/features.ts";
import { xep0227 as exportXep0227 } from "../../cli/commands/export.ts";
import { prosody } from "../../cli/commands/import.ts";
import { sharedServer } from "../support/mod.ts";
import { folderOf } from "./folder.ts";

const server = sharedServer();
const NOW = Math.floor(Date.now() / 1000) - 60;
const ACCOUNT = `return { password = "secret" };`;

async function importFrom(dir, flags = {}) {
  let report;
  const source = { directory: server.directory, file: server.configFile, features };
  const print = (line) => report = JSON.parse(line);
  await prosody.run({ args: { dir }, flags: { ...flags, json: true }, source, print, warn() {} });
  return report;
}

function message(key, { when = NOW, from = "bob@localhost/x", type = "chat" } = {}) {
  return `item({ name = "message"; key = "${key}"; when = ${when};
    attr = { from = "${from}"; type = "${type}" }; { name = "body"; attr = {}; "${key}" } });\n`;
}

Deno.test("an import goes past damage, and a repeat delivers nothing twice", async () => {
  using folder = folderOf({
    "localhost/accounts/ann%2elee.dat": ACCOUNT,
    "localhost/accounts/broken.dat": `return os.exit();`,
    "localhost/archive/ann%2elee.list": message("one") + `item({ name = "mess\n   ` +
      message("future", { when: NOW * 2 }) + message("two") + "item({ na",
    "localhost/offline/ann%2elee.list": message("waiting"),
    "localhost/account_flags/ann%2elee.dat": `return { seen = { when = 5; comment = "Why" } };`,
    "localhost/firewall_marks/ann%2elee.dat": `return { marked = 7 };`,
    "localhost/urn%3axmpp%3areminders%3a0/r1.dat": `return { jid = "ann.lee@localhost/x";
      date = 5; text = { name = "text"; attr = {}; "Renew" } };`,
    "localhost/audit.list": `item({ name = "audit-event"; key = "a"; when = ${NOW}; with = "@";
      attr = { type = "old-event"; source = "mod_x" } });`,
    "localhost/odd/ann%2elee.dat": "return {};",
    "other%2etest/accounts/zoe.dat": ACCOUNT,
  });
  const rehearsal = await importFrom(folder.path, { "dry-run": true });
  await assert.rejects(server.login("ann.lee@localhost", "secret"));
  const report = await importFrom(folder.path);
  assert.deepEqual(report, rehearsal);
  assert.deepEqual(report.counts, {
    "accounts": 1,
    "flags": 2,
    "offline messages": 1,
    "reminders": 1,
    "audit entries": 1,
    "archived messages": 2,
  });
  assert.deepEqual(report.skipped.map(({ what }) => what), [
    "localhost/accounts/broken.dat",
    "zoe@other.test",
    "localhost/archive/ann%2elee.list, record 2",
    "localhost/archive/ann%2elee.list, record 5",
    'store "odd" of localhost',
    "archived messages of ann.lee@localhost",
  ]);

  await using ann = await server.login("ann.lee@localhost", "secret");
  await ann.goOnline();
  await ann.expect("<message><body>waiting</body></message>");
  await ann.expect(`<message><reminder xmlns="urn:xmpp:reminders:0" id="r1"/></message>`);
  await importFrom(folder.path);
  await using phone = await ann.anotherDevice("phone");
  await phone.goOnline();
  await phone.expectNone("<message/>");
  await ann.expectNone("<message/>");
  await ann.iq(`<iq type="set"><query xmlns="urn:xmpp:mam:2"/></iq>`);
  const ids = (await ann.drain("<message/>")).map(({ children }) => children[0].attrs.id);
  assert.deepEqual(ids.filter((id) => id.length === 3), ["one", "two"]);
});

Deno.test("whoever took a name here gets its old data only with --merge", async () => {
  await server.addAccount("taken@localhost", "other");
  using folder = folderOf({
    "localhost/accounts/taken.dat": ACCOUNT,
    "localhost/archive/taken.list": message("private"),
  });
  assert.deepEqual((await importFrom(folder.path)).counts, {});
  assert.equal((await importFrom(folder.path, { merge: true })).counts["archived messages"], 1);
  await using _ = await server.login("taken@localhost", "other");
});

Deno.test("only the log of a public, open room is published", async () => {
  const rooms = { open: "", hidden: "hidden = true", closed: "members_only = true" };
  using folder = folderOf(Object.fromEntries(
    Object.entries(rooms).flatMap(([name, setting]) => [
      [
        `conference%2elocalhost/config/${name}.dat`,
        `return { _data = { persistent = true; ${setting} } };`,
      ],
      [
        `conference%2elocalhost/muc_log/${name}.list`,
        message("spoken", { from: `${name}@conference.localhost/Bob`, type: "groupchat" }),
      ],
    ]),
  ));
  assert.deepEqual((await importFrom(folder.path)).counts, { "rooms": 3, "room log entries": 3 });
  for (const name of Object.keys(rooms)) {
    const page = await (await server.fetch(`/muc_log/${name}/latest`)).text();
    assert.equal(page.includes("spoken"), name === "open", name);
  }
});

Deno.test("an account keeps its age, and --user exports it alone", async () => {
  using folder = folderOf({
    "localhost/accounts/elder.dat": ACCOUNT,
    "localhost/account_details/elder.dat": `return { registered = 1234567890; email = "e@x" };`,
    "localhost/archive/elder.list": message("own"),
    "localhost/accounts/peer.dat": ACCOUNT,
    "localhost/account_details/peer.dat": "return {",
    "localhost/archive/peer.list": message("foreign"),
  });
  const { counts, skipped } = await importFrom(folder.path);
  assert.equal(counts.accounts, 2);
  assert.deepEqual(skipped.map(({ what }) => what), [
    'registration field "email" on localhost',
    "localhost/account_details/peer.dat",
  ]);

  const source = { directory: server.directory, file: server.configFile, features };
  const exportOf = async (user) => {
    const file = `${folder.path}/${user}.xml`;
    await exportXep0227.run({ args: { file }, flags: { user }, source, print() {}, warn() {} });
    return Deno.readTextFileSync(file);
  };
  const text = await exportOf("Elder@localhost");
  assert.match(text, /created=.1234567890.*>own</s);
  assert.doesNotMatch(text, /peer|foreign/);
  await assert.rejects(exportOf("nobody@localhost"), /no such account/);
});

Deno.test("a room keeps its avatar, its reserved nicks and its bans", async () => {
  const room = "club@conference.localhost";
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await using eve = await server.user("eve");
  using folder = folderOf({
    "conference%2elocalhost/config/club.dat": `return { _data = { persistent = true };
      ["${ann.bare}"] = "member"; ["${eve.bare}"] = "outcast";
      _affiliation_data = { ["${ann.bare}"] = { reserved_nickname = "Chair" } } };`,
    "conference%2elocalhost/vcard_muc/club.dat": `return { name = "vCard";
      attr = { xmlns = "vcard-temp" }; { name = "PHOTO"; attr = {};
      { name = "TYPE"; attr = {}; "image/png" }; { name = "BINVAL"; attr = {}; "YWJj" } } };`,
  });
  assert.deepEqual(await importFrom(folder.path), { counts: { rooms: 1 }, skipped: [] });
  const vcard = await bob.iq(`<iq type="get" to="${room}"><vCard xmlns="vcard-temp"/></iq>`);
  assert.match(JSON.stringify(vcard), /YWJj/);
  const info = await bob.iq(`<iq type="get" to="${room}">
    <query xmlns="http://jabber.org/protocol/disco#info"/></iq>`);
  assert.match(JSON.stringify(info), /a9993e364706816aba3e25717850c26c9cd0d89d/);
  for (const [user, nick, outcome] of [[bob, "Chair", "conflict"], [eve, "Eve", "forbidden"]]) {
    user.send(
      `<presence to="${room}/${nick}"><x xmlns="http://jabber.org/protocol/muc"/></presence>`,
    );
    assert.match(JSON.stringify(await user.expect(`<presence type="error"/>`)), RegExp(outcome));
  }
  ann.send(`<presence to="${room}/Chair"><x xmlns="http://jabber.org/protocol/muc"/></presence>`);
  await ann.expect(`<presence from="${room}/Chair" type="(absent)"/>`);
});

Deno.test("an export names the hosts whose accounts it cannot list", async () => {
  const host = { "forum.test": { authentication: "phpbb3" } };
  await server.reload({ hosts: ["localhost", "forum.test"], host });
  let report;
  const source = { directory: server.directory, file: server.configFile, features };
  const print = (line) => report = JSON.parse(line);
  const args = { file: "all.xml" };
  await exportXep0227.run({ args, flags: { json: true }, source, print, warn() {} });
  assert.deepEqual(report.skipped.map(({ what }) => what), ["accounts of forum.test"]);
});
