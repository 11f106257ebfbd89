import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { changePassword, createAccount, deleteAccount } from "../../actors/accounts/messages.ts";
import { child, elements } from "../../xmpp/element.ts";
import { assertMatches, sharedServer, spawnTestServer, until } from "../support/mod.ts";
import { canLogIn, fields, register, scramKeys, startScram, visitor } from "./dialogue.ts";
import { call, eventsOf, probe } from "./probe/mod.ts";

const server = sharedServer({
  config: { hosts: ["localhost", "imported.test", "listed.test"] },
  features: [probe],
});

Deno.test("both SCRAM variants accept the password and no other", async () => {
  const { bare, password } = await server.account();
  for (const hash of ["SHA-1", "SHA-256"] as const) {
    assert.equal(await (await startScram(server, hash, bare)).finish("wrong"), false);
    assert.equal(await (await startScram(server, hash, bare)).finish(password), true);
  }
});

Deno.test("SCRAM answers for a missing account as for a real one", async () => {
  const { bare } = await server.account();
  const real = await startScram(server, "SHA-256", bare);
  const fake = await startScram(server, "SHA-256", "nobody@localhost");
  assert.deepEqual([fake.salt.length, fake.iterations], [real.salt.length, real.iterations]);
  assert.equal(await fake.finish("anything"), false);
  assert.notEqual((await startScram(server, "SHA-256", "nobody2@localhost")).salt, fake.salt);

  // Real salts and counts survive a restart and a new default, so made-up ones must too.
  await server.reload({ default_iteration_count: 5000 });
  await server.restartActor("accounts");
  const later = await startScram(server, "SHA-256", "NoBody@localhost");
  assert.deepEqual([later.salt, later.iterations], [fake.salt, fake.iterations]);
  await server.reload({});
});

Deno.test("an imported account has one variant until its password is seen", async () => {
  const jid = "old@imported.test";
  const { credentials } = scramKeys("SHA-1", "secret", btoa(crypto.randomUUID()), 4100);
  const broken = { "SHA-256": credentials };
  assert.deepEqual(await call(server, createAccount, { jid, hashes: broken, source: "import" }), {
    error: "not-acceptable",
  });
  await call(server, createAccount, { jid, hashes: { "SHA-1": credentials }, source: "import" });

  const { features } = await visitor(server, "imported.test");
  const offered = elements(child(features, "mechanisms", "urn:ietf:params:xml:ns:xmpp-sasl"))
    .flatMap((mechanism) => mechanism.children);
  assert.ok(offered.includes("SCRAM-SHA-1") && !offered.includes("SCRAM-SHA-256"), `${offered}`);
  const fake = await startScram(server, "SHA-1", "nobody@imported.test");
  assert.match(atob(fake.salt), /^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/);
  assert.equal(fake.iterations, 4100);

  assert.ok(await (await startScram(server, "SHA-1", jid)).finish("secret"));
  assert.equal(await canLogIn(server, jid, "wrong"), false);
  assert.ok(await canLogIn(server, jid, "secret"));
  assert.ok(await (await startScram(server, "SHA-256", jid)).finish("secret"));
});

Deno.test("a password change ends the account's other connections", async () => {
  await using ann = await server.user("ann");
  await using phone = await ann.anotherDevice();
  await using unbound = await visitor(server);
  await unbound.authenticate(ann.username, ann.password);
  const halfway = await startScram(server, "SHA-256", ann.bare);

  await ann.iq(fields(ann.username, "brand new"));
  await phone.expectStreamError("reset");
  await unbound.expectStreamError("reset");
  assert.equal(await halfway.finish(ann.password), false);
  assertMatches(
    await ann.iq(`<iq type="get" to="localhost"><query xmlns="jabber:iq:register"/></iq>`),
    `<iq><query xmlns="jabber:iq:register"><registered/><username>${ann.username}</username></query></iq>`,
  );
  assert.equal(await canLogIn(server, ann.bare, ann.password), false);
  assert.ok(await canLogIn(server, ann.bare, "brand new"));
});

Deno.test("a bad request changes nobody's account", async () => {
  await using ann = await server.user("ann");
  const bob = await server.account("bob");
  await ann.iqError(fields(bob.username, "stolen"), "not-allowed");
  await ann.iqError(fields(ann.username, ""), "bad-request");
  await ann.iqError(register(`<remove/><username>${bob.username}</username>`), "bad-request");
  await ann.iqError(register("<remove/>").replace("<iq", `<iq to="listed.test"`), "not-allowed");
  assert.ok(await canLogIn(server, ann.bare, ann.password));
  assert.ok(await canLogIn(server, bob.bare, bob.password));
});

Deno.test("removal leaves nothing for the name's next owner", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const roster = (item = "") => `<query xmlns="jabber:iq:roster">${item}</query>`;
  await ann.iq(`<iq type="set">${roster(`<item jid="${bob.bare}"/>`)}</iq>`);
  bob.send(`<message to="${ann.bare}" type="chat"><body>For the first Ann</body></message>`);
  await bob.roundTrip();

  await ann.iq(register("<remove/>"));
  await ann.expectStreamError("not-authorized");
  assert.equal(await canLogIn(server, ann.bare, ann.password), false);
  await until(async () => (await server.run("user", "add", ann.bare, "second")).code === 0);

  await using heir = await server.login(ann.bare, "second");
  const result = await heir.iq(`<iq type="get">${roster()}</iq>`);
  assert.deepEqual(elements(child(result, "query", "jabber:iq:roster")), []);
  await heir.goOnline();
  await heir.expectNone("<message/>");
});

Deno.test("a disabled account is shut out, and keeps its name, salt and messages", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const { salt } = await startScram(server, "SHA-1", ann.bare);
  await server.run("user", "disable", ann.bare);
  await ann.expectStreamError("policy-violation");
  assert.equal(await canLogIn(server, ann.bare, ann.password), false);
  const attempt = await startScram(server, "SHA-1", ann.bare);
  assert.equal(attempt.salt, salt);
  assert.equal(await attempt.finish(ann.password), false);
  await (await visitor(server)).iqError(fields(ann.username, "mine now"), "conflict");
  bob.send(`<message to="${ann.bare}"><body>Come back</body></message>`);
  await bob.roundTrip();

  await server.run("user", "enable", ann.bare);
  await using back = await ann.anotherDevice();
  await back.goOnline();
  await back.expect("<message><body>Come back</body></message>");
});

Deno.test("other features hear of each change, and never of the password", async () => {
  const jid = "heard@localhost";
  await (await visitor(server)).iq(fields("heard", "first secret"));
  await call(server, changePassword, { jid, password: "second secret", source: "probe" });
  await server.run("user", "disable", jid, "--reason", "Spam");
  await server.run("user", "enable", jid);
  await server.run("user", "enable", jid);
  await using user = await server.login(jid, "second secret");
  await user.iq(register("<remove/>"));
  await server.settle();
  await until(async () => (await eventsOf(server, jid)).length >= 5);
  assert.deepEqual(await eventsOf(server, jid), [
    { event: "registered", jid, source: "in-band", ip: "127.0.0.1" },
    { event: "password-changed", jid, source: "probe" },
    { event: "disabled", jid, source: "command", reason: "Spam" },
    { event: "enabled", jid, source: "command" },
    { event: "deregistered", jid, source: "in-band", ip: "127.0.0.1" },
  ]);
  assert.doesNotMatch(JSON.stringify(server.logs), /(first|second) secret/);
  assert.deepEqual(await call(server, deleteAccount, { jid: "no@localhost", source: "probe" }), {
    error: "item-not-found",
  });
});

Deno.test("the operator adds, lists, changes and deletes accounts", async () => {
  const list = async (...flags: string[]) =>
    (await server.run("user", "list", "listed.test", ...flags)).stdout.trim();
  await server.run("user", "add", "Zoe@listed.test", "one");
  await server.run("user", "add", "abe@listed.test", "--password", "two");
  await server.run("user", "disable", "abe@listed.test");
  assert.equal(await list(), "abe@listed.test\tdisabled\nzoe@listed.test");
  assert.match((await server.run("user", "list")).stdout, /@localhost[^]*zoe@listed.test/);

  await using zoe = await server.login("zoe@listed.test", "one");
  await server.run("user", "passwd", zoe.bare, "three");
  await zoe.expectStreamError("reset");
  assert.ok(await canLogIn(server, zoe.bare, "three"));

  await server.run("user", "delete", "abe@listed.test");
  const [{ created, ...row }, ...others] = JSON.parse(await list("--json"));
  assert.deepEqual([row, others], [{ jid: zoe.bare, disabled: false }, []]);
  assert.ok(Date.parse(created) <= Date.now());
});

Deno.test("a command that cannot be carried out says why", async () => {
  const { bare } = await server.account();
  const failures: [string[], RegExp][] = [
    [["add", bare, "x"], /Cannot add the account: the name ".*" is taken/],
    [["add", "ann", "x"], /NAME@HOST, got "ann"/],
    [["add", "ann@localhost/desk", "x"], /NAME@HOST/],
    [["add", "ann@conference.localhost", "x"], /must be one of localhost, imported.test/],
    [["passwd", "no@localhost", "x"], /no account "no@localhost"/],
    [["delete", "no@localhost"], /no account/],
    [["disable", "no@localhost"], /no account/],
    [["list", "elsewhere.test"], /got "elsewhere.test"/],
  ];
  for (const [words, message] of failures) {
    const { code, stderr } = await server.run("user", ...words);
    assert.equal(code, 1, words.join(" "));
    assert.match(stderr, message);
  }
});

Deno.test("no password is written to the data folder", async () => {
  const { bare, password } = await server.account();
  const stored = readdirSync(`${server.directory}/data`, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(`${parentPath}/${name}`, "latin1")).join();
  assert.ok(stored.includes(bare));
  assert.ok(!stored.includes(password));
});

Deno.test("an unfinished removal holds the name, and is finished after a restart", async () => {
  server.allowErrors(/Stuck on purpose/);
  const { bare, username, password } = await server.account();
  await server.run("probe", "stick", bare);
  const deletion = await server.run("user", "delete", bare);
  assert.equal(deletion.code, 1);
  assert.match(deletion.stderr, /Cannot erase all data/);

  await server.restart();
  assert.equal(await canLogIn(server, bare, password), false);
  await (await visitor(server)).iqError(fields(username, "too early"), "conflict");

  await server.run("probe", "unstick", bare);
  await until(async () => (await server.run("user", "add", bare, "in time")).code === 0);
});

Deno.test("the command line reads a password from standard input", async () => {
  await using own = await spawnTestServer();
  const { code, stderr } = await own.cliWithInput("plum tree\n", "user", "add", "ann@localhost");
  assert.equal(code, 0, stderr);
  assert.ok(await canLogIn(own, "ann@localhost", "plum tree"));
});
