import assert from "node:assert/strict";
import { request } from "node:http";
import { GuessLimit } from "../../actors/admin/guess-limit.ts";
import { audit, loggedIn, run, server } from "./server.ts";
import { PASSWORD, Visitor } from "./site.ts";

const behindProxy = (ip: string, proto = "https") =>
  new Visitor(server, { "X-Forwarded-For": ip, "X-Forwarded-Proto": proto });

Deno.test("every page asks for a login, under a policy that allows no script", async () => {
  for (
    const path of ["", "accounts", "account?jid=admin@localhost", "audit", "firewall", "links"]
  ) {
    const { text, headers } = await new Visitor(server).request(path);
    assert.match(text, /<h1>Log in/);
    assert.match(headers.get("Content-Security-Policy")!, /^default-src 'none'.*ancestors 'none'/);
    assert.doesNotMatch(headers.get("Content-Security-Policy")!, /script|unsafe/);
    assert.equal(headers.get("Cache-Control"), "no-store");
  }
});

Deno.test("a user's right password fares like a wrong one, and both are audited", async () => {
  const { bare, password } = await server.account("ann");
  const right = await new Visitor(server).tryLogin(bare, password);
  const wrong = await new Visitor(server).tryLogin(bare, "wrong");
  assert.deepEqual([right.status, right.text], [403, wrong.text]);
  assert.equal(right.headers.get("Set-Cookie"), null);
  assert.equal((await audit(bare, "admin-login-failure")).length, 2);
  for (const address of ["", "@", "a@nowhere.test", "a@conference.localhost", "x".repeat(9000)]) {
    assert.equal((await new Visitor(server).tryLogin(address)).status, 403);
  }
  assert.equal((await new Visitor(server).tryLogin("x".repeat(40_000))).status, 400);
});

Deno.test("a login leads on to the page that was asked for, and never elsewhere", async () => {
  const targets = { "audit?type=x": "./audit?type=x", "//evil.test": "./", "../x": "./" };
  for (const [next, location] of Object.entries(targets)) {
    const form = { address: "Admin", password: PASSWORD, next };
    const { headers } = await new Visitor(server).request("login", form);
    assert.equal(headers.get("Location"), location);
  }
});

Deno.test("passwords are taken only over TLS or from loopback", async () => {
  const plain = behindProxy("192.0.2.1", "http");
  assert.doesNotMatch((await plain.request("")).text, /<form/);
  assert.match((await plain.tryLogin("admin@localhost")).text, /without encryption/);
  const { headers } = await behindProxy("192.0.2.1").tryLogin("admin@localhost");
  assert.match(headers.get("Set-Cookie")!, /; HttpOnly; SameSite=Strict; Secure$/);

  const throughSilentProxy = await new Promise((resolve) => {
    const options = { headers: { Host: "chat.example.org" }, agent: false };
    request(server.url("/admin/"), options, (answer) => resolve(answer.resume().statusCode)).end();
  });
  assert.equal(throughSilentProxy, 403);
});

Deno.test("an address gets ten guesses, even in parallel", async () => {
  const guesser = behindProxy("192.0.2.2");
  const guesses = Array.from({ length: 14 }, () => guesser.tryLogin("admin@localhost", "guess"));
  assert.equal((await Promise.all(guesses)).filter(({ status }) => status === 403).length, 10);
  const { status, headers } = await guesser.tryLogin("admin@localhost");
  assert.equal(status, 429);
  assert.ok(Number(headers.get("Retry-After")) > 0);
  await behindProxy("192.0.2.3").logIn("admin@localhost");
});

Deno.test("many addresses share a limit, which spares one that an admin has used", () => {
  const limit = new GuessLimit();
  const peer = (ip: string) => ({ ip, unlimited: false, secure: true });
  limit.charge(peer("192.0.2.1"));
  limit.forgive(peer("192.0.2.1"));
  const waits = Array.from({ length: 120 }, (_, n) => limit.charge(peer(`198.51.100.${n}`)));
  assert.equal(waits.filter((wait) => wait === 0).length, 100);
  assert.equal(limit.charge(peer("192.0.2.1")), 0);
});

Deno.test("a form from another site, or without its token, changes nothing", async () => {
  const { bare } = await server.account("ann");
  const [admin, other] = [await loggedIn(), await loggedIn()];
  const form = { action: "add-flag", jid: bare, flag: "forged", token: admin.token };
  const refused = [
    await admin.request("account", { ...form, token: "" }),
    await admin.request("account", { ...form, token: other.token }),
    await admin.request("account", form, { "Sec-Fetch-Site": "same-site" }),
    await admin.request("account", form, { Origin: "https://evil.test" }),
    await admin.request("account", form, { Origin: "null" }),
    await admin.request("logout", {}),
    await new Visitor(server).request("account", form),
    await new Visitor(server, { "Sec-Fetch-Site": "cross-site" }).tryLogin("admin@localhost"),
  ];
  assert.deepEqual(refused.map(({ status }) => status), refused.map(() => 403));
  await admin.page(`account?${new URLSearchParams(form)}`);
  assert.equal(await run("flags", "list", bare, "--json"), "[]");
});

Deno.test("a login outlives the actor, but no logout, new password or disabling", async () => {
  let boss = await loggedIn("boss@other.test");
  await server.restartActor("admin");
  assert.ok(await boss.isLoggedIn());
  const { cookie, token } = boss;
  await boss.request("logout", { token });
  boss.cookie = cookie;
  assert.ok(!await boss.isLoggedIn());

  boss = await loggedIn("boss@other.test");
  await run("user", "passwd", "boss@other.test", "--password", PASSWORD);
  assert.ok(!await boss.isLoggedIn());

  boss = await loggedIn("boss@other.test");
  await run("user", "disable", "boss@other.test");
  await run("user", "enable", "boss@other.test");
  assert.ok(!await boss.isLoggedIn());
});

Deno.test("a login ends for good when the admin is removed, or its time is up", async () => {
  const [admin, boss] = [await loggedIn(), await loggedIn("boss@other.test")];
  await server.reload({ host: {} });
  await server.reload({});
  assert.deepEqual([await admin.isLoggedIn(), await boss.isLoggedIn()], [true, false]);
  await server.reload({ admin_session_lifetime: 0 });
  assert.ok(!await admin.isLoggedIn());
  await server.reload({});
});
