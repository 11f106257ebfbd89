import assert from "node:assert/strict";
import { builtInFeatures as features } from "../../actors/features.ts";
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
