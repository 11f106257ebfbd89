import assert from "node:assert/strict";
import { builtInFeatures as features } from "../../actors/features.ts";
import { isPassword } from "../../actors/phpbb-hashes/verify.ts";
import { runProgram } from "../../cli/program.ts";
import { tempFolder } from "../storage/support.ts";
import { PASSWORD, testForum } from "./forum.ts";

const forum = testForum("SQLite", () => {
  const folder = tempFolder();
  const database = `${folder.path}/forum.sqlite`;
  Deno.writeTextFileSync(database, "");
  return Promise.resolve({
    sql: { database },
    stop: () => Deno.rename(database, `${database}.away`),
    start: () => Deno.rename(`${database}.away`, database),
    [Symbol.asyncDispose]: () => Promise.resolve(folder[Symbol.dispose]()),
  });
});

Deno.test("hashes from phpBB's algorithms take their password, and no other", async () => {
  const hashes = [
    "$H$9gcpLx8VKAX7Q7FWIEr6NNgVSsu0G00",
    "$P$9WnyWsQOo5UidlKFk39LlJArIYeIsj1",
    "$2a$10$ni8pw3H/AmtolmsxajPc4u9149PebHDb/HQaRW8Cup1CmBKqtxr2C",
    "$H\\2y$9gcpLx8VK$10\\Nx9KOii1prL/SCGX0PePYu$ts2rcoo0mr1J3jc1ab8QxefJu3nnQm.",
    "$H\\2y$9nTwrn.5k$10\\K/YPMt0x3yOu4WvzRKjO1u$f9zVQiMx56YRlwuYtIgMx1W4B6Kl9ou",
    "$CP$$H$9gcpLx8VKAX7Q7FWIEr6NNgVSsu0G00",
    "$CP$$H$9CZ..neqZ8aBvg.TCAaRlu001mfoxw1",
    "$CP$a144072c583164d7ab8f9ef2b024702b80aae306",
  ];
  for (const hash of hashes) {
    assert.equal(await isPassword(PASSWORD, { hash }), true, hash);
    assert.equal(await isPassword("plum tree 43", { hash }), false, hash);
  }
  assert.equal(await isPassword(" ", { hash: "d41d8cd98f00b204e9800998ecf8427e" }), false);
  assert.equal(await isPassword(PASSWORD, { hash: "" }), false);
});

Deno.test("an unknown or ruinous hash fails the login, and only its scheme is logged", async () => {
  const hashes = ["$6$salt$secret", `$2y$31$${"secret".repeat(9)}`, "$H$Ssecretsecret"];
  for (const [index, hash] of hashes.entries()) {
    await forum.addUser(`odd${index}`, { hash });
    assert.equal(await forum.logIn(`odd${index}`), "not-authorized");
    const { fields } = await forum.server().expectLog("Cannot check a password hash");
    assert.match(String(fields.scheme), /^\$\w+\$$/);
  }
  assert.doesNotMatch(JSON.stringify(forum.server().logs), /secret/);
});

Deno.test("a member cannot act as another, nor set a password once deleted", async () => {
  await forum.addUser("boss");
  const id = await forum.addUser("temp");
  await using stream = await forum.server().connect();
  await stream.secure();
  const message = btoa(`boss@localhost\0temp\0${PASSWORD}`);
  stream.send(`<auth xmlns="urn:ietf:params:xml:ns:xmpp-sasl" mechanism="PLAIN">${message}</auth>`);
  assert.match(JSON.stringify(await stream.next()), /invalid-authzid/);

  await using temp = await forum.server().login("temp@localhost", PASSWORD);
  await forum.sql("DELETE FROM board_users WHERE user_id = ?", id);
  const change = `<iq type="set"><query xmlns="jabber:iq:register">
    <username>temp</username><password>new</password></query></iq>`;
  await temp.iqError(change, "forbidden");
});

Deno.test("a forum's host has no invitations to register", async () => {
  const { code, stderr } = await forum.server().run("invite");
  assert.equal(code, 1);
  assert.match(stderr, /not made here, as authentication is "phpbb3"/);
});

Deno.test("a dry run finds the members in a forum that has the default file name", async () => {
  await forum.addUser("Mo Ver", { clean: "mo ver" });
  using folder = tempFolder();
  const directory = folder.path;
  Deno.mkdirSync(`${directory}/old/localhost/blocklist`, { recursive: true });
  for (const name of ["mo%5c20ver", "stranger"]) {
    const file = `${directory}/old/localhost/blocklist/${name}.dat`;
    Deno.writeTextFileSync(file, `return { ["spam.test"] = true };`);
  }
  await forum.sql("VACUUM INTO ?", `${directory}/old/prosody.sqlite`);
  const config = `data_path = "old"\nauthentication = "phpbb3"\nsql = { table_prefix = "board_" }`;
  Deno.writeTextFileSync(`${directory}/tercet.toml`, config);
  const printed = { stdout: "", stderr: "" };
  const output = (stream, line) => printed[stream] += line;
  const argv = ["import", "prosody", "old", "--dry-run", "--json"];
  const code = await runProgram(argv, { source: { directory, features }, columns: 80, output });
  assert.equal(code, 0, printed.stderr);
  const { counts, skipped } = JSON.parse(printed.stdout);
  assert.deepEqual(counts, { "blocked addresses": 1 });
  assert.deepEqual(skipped.map(({ what }) => what), [
    "prosody.sqlite",
    "blocked addresses of stranger@localhost",
  ]);
});

Deno.test("on phpBB 3.0, a converted password logs in and is changed to phpass", async () => {
  const id = await forum.addUser("old", { hash: "a144072c583164d7ab8f9ef2b024702b80aae306" });
  await forum.sql("ALTER TABLE board_users ADD user_pass_convert int DEFAULT 0");
  await forum.sql("UPDATE board_users SET user_pass_convert = 1 WHERE user_id = ?", id);
  await using old = await forum.server().login("old@localhost", PASSWORD);
  await old.iq(`<iq type="set"><query xmlns="jabber:iq:register">
    <username>old</username><password>new</password></query></iq>`);
  const [row] = await forum.sql("SELECT * FROM board_users WHERE user_id = ?", id);
  assert.match(`${row.user_pass_convert} ${row.user_password}`, /^0 \$H\$9.{30}$/);
  assert.equal(await forum.logIn("old", "new"), "old@localhost");
});
