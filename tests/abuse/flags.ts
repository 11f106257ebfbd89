import assert from "node:assert/strict";
import { uniqueName } from "../support/mod.ts";
import { call, order, refused, run, runJson, server } from "./server.ts";

const TIME = String.raw`\d{4}-\d\d-\d\d \d\d:\d\d`;

Deno.test("flags are added, listed in order, found and removed", async () => {
  const [ann, bob] = [await server.account("ann"), await server.account("bob")];
  const flag = uniqueName("spam");
  assert.deepEqual(await run("flags", "add", bob.bare, flag), ["Flag added"]);
  await run("flags", "add", ann.bare, flag, "replaced");
  await run("flags", "add", ann.bare.toUpperCase(), flag, "Sent\tmany\u001b[2J");
  await run("flags", "add", ann.bare, "a flag");

  const [first, second, total] = await run("flags", "list", ann.bare);
  assert.match(first, new RegExp(`^a flag\t${TIME}\t$`));
  assert.deepEqual(second.split("\t").toSpliced(1, 1), [flag, "Sent\\tmany\\u001b[2J"]);
  assert.equal(total, "2 flags listed");
  const found = await run("flags", "find", "localhost", flag);
  assert.deepEqual(found.map((row) => row.split("\t")[0]), [
    ann.username,
    bob.username,
    "2 accounts listed",
  ]);
  assert.deepEqual(await run("flags", "find", "closed.localhost", flag), ["0 accounts listed"]);

  assert.deepEqual(await run("flags", "remove", ann.bare, flag), ["Flag removed"]);
  assert.deepEqual(await run("flags", "remove", ann.bare, flag), ["Flag removed"]);
  assert.deepEqual((await runJson("flags", "find", "localhost", flag)).map(({ jid }) => jid), [
    bob.bare,
  ]);
});

Deno.test("flag commands refuse bad input with a message", async () => {
  const { bare } = await server.account();
  await refused(["flags", "add", "nobody@localhost", "x"], /no account "nobody@localhost"/);
  await refused(["flags", "add", "localhost", "x"], /NAME@HOST/);
  await refused(["flags", "list", "ann@elsewhere.test"], /must be one of localhost/);
  await refused(["flags", "find", bare, "x"], /must be one of localhost/);
  await refused(["flags", "add", bare, ""], /1 to 128 characters/);
  await refused(["flags", "add", bare, "x", "y".repeat(2000)], /1024 characters/);
  const { code, stderr } = await server.run("flags", "add", bare);
  assert.notEqual(code, 0);
  assert.match(stderr, /missing required argument 'flag'/);
});

Deno.test("a change reaches listeners and their caches before the command ends", async () => {
  const { bare: jid } = await server.account();
  assert.deepEqual(await order("flags", { jid }), {});
  await order("heard");
  await run("flags", "add", jid, "muted", "why");
  const { muted } = await order("flags", { jid });
  assert.ok(Math.abs(muted.when - Date.now() / 1000) < 600);
  await run("flags", "remove", jid, "muted");
  assert.deepEqual(await order("flags", { jid }), {});
  const change = { jid, flag: "muted", source: "command" };
  const after = { when: muted.when, comment: "why" };
  assert.deepEqual(await order("heard"), [{ ...change, after }, change]);
});

Deno.test("marks are flags, and migrating them keeps times and other flags", async () => {
  const { bare: jid } = await server.account("ann", { host: "closed.localhost" });
  await server.account("bob", { host: "closed.localhost" });
  await run("flags", "add", jid, "both", "by hand");
  await call("flags.add", { jid, flag: "both", source: "firewall" });
  await call("flags.import", { flags: [{ jid, flag: "old", when: 1000, mark: true }] });
  await order("heard");

  const [counts] = await run("flags", "migrate_marks", "closed.localhost");
  assert.equal(counts, "1 migrated, 1 users without marks, 0 errors");
  const [both, old] = await runJson("flags", "list", jid);
  assert.equal(both.comment, "by hand");
  assert.equal(old.time, "1970-01-01T00:16:40.000Z");
  assert.match(old.comment, new RegExp(`^Migrated from a firewall mark on ${TIME}$`));
  assert.deepEqual(await order("heard"), []);
  assert.match((await run("flags", "migrate_marks", "closed.localhost"))[0], /^0 migrated, 2 /);
});

Deno.test("an import merges, says what it skipped, and is bounded", async () => {
  const { bare: jid } = await server.account();
  await run("flags", "add", jid, "kept", "mine");
  await order("flags", { jid });
  const many = Array.from({ length: 256 }, (_, index) => ({ jid, flag: `f${index}`, when: 5 }));
  const { imported, present, skipped } = await call("flags.import", {
    flags: [
      { jid, flag: "kept", when: 1, comment: "theirs" },
      { jid, flag: "timeless", when: -1 },
      { jid: "nobody@localhost", flag: "lost", when: 1 },
      ...many,
    ],
  });
  assert.deepEqual([imported, present], [255, 1]);
  assert.deepEqual(skipped.map(({ flag }) => flag).sort(), ["f255", "lost", "timeless"]);
  const cached = await order("flags", { jid });
  assert.deepEqual([cached.kept.comment, cached.f0], ["mine", { when: 5 }]);
  await refused(["flags", "add", jid, "more"], /can have 256 flags/);
});

Deno.test("a new account does not inherit the flags of a removed one", async () => {
  const { bare, password } = await server.account();
  await run("flags", "add", bare, "spammer");
  await run("user", "delete", bare);
  await server.addAccount(bare, password);
  assert.deepEqual(await run("flags", "list", bare), ["0 flags listed"]);
});
