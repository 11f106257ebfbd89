import assert from "node:assert/strict";
import { until } from "../support/mod.ts";
import { call, order, refused, run, runJson, server } from "./server.ts";

const standing = (jid: string, more = {}) =>
  order("standing", { jid, group: "Staff", permission: "talk", ...more });

Deno.test("groups and roles come from the config and the groups file", async () => {
  await call("groups.read");
  await until(async () => (await standing("bea@example.test")).member, "the first standings");
  assert.deepEqual(await standing("bea@example.test"), {
    member: true,
    role: "helper",
    may: false,
  });
  assert.equal((await standing("bea@example.test", { permission: "kick" })).may, true);
  assert.deepEqual(await standing("eve@example.test"), {
    member: true,
    role: "prosody:guest",
    may: false,
  });
  assert.equal((await standing("old@example.test", { group: "default" })).member, true);
  assert.deepEqual(await standing("ann@localhost"), {
    member: false,
    role: "prosody:registered",
    may: true,
  });
  assert.deepEqual(await standing("admin@localhost"), {
    member: false,
    role: "prosody:operator",
    may: true,
  });
  const boss = await standing("boss@closed.localhost", { domain: "conference.closed.localhost" });
  assert.equal(boss.role, "prosody:admin");
  assert.equal((await standing("boss@closed.localhost")).role, "prosody:guest");
});

Deno.test("commands change groups and roles at once, until the account goes", async () => {
  const { bare } = await server.account();
  await run("group", "add", "Staff", bare);
  await run("role", "set", bare, "helper");
  assert.deepEqual(await standing(bare), { member: true, role: "helper", may: false });
  assert.equal((await standing(bare, { domain: "closed.localhost" })).member, false);
  assert.deepEqual(await run("group", "list", "Staff", "--host", "localhost"), [
    "localhost\tStaff\tbea@example.test",
    "localhost\tStaff\teve@example.test",
    `localhost\tStaff\t${bare}`,
  ]);
  const roles = await runJson("role", "list");
  assert.deepEqual(roles.filter(({ jid }) => jid === bare), [{
    host: "localhost",
    jid: bare,
    role: "helper",
  }]);

  await run("group", "remove", "Staff", bare);
  await run("role", "unset", bare);
  const plain = { member: false, role: "prosody:registered", may: true };
  assert.deepEqual(await standing(bare), plain);

  await run("group", "add", "Staff", bare);
  await run("role", "set", bare, "prosody:member");
  await run("user", "delete", bare);
  assert.deepEqual(await standing(bare), plain);
});

Deno.test("group and role commands refuse what would have no effect", async () => {
  const { bare } = await server.account();
  const here = ["--host", "localhost"];
  await refused(["group", "add", "Staff", "nobody@localhost"], /no account/);
  await refused(["group", "add", "Staff", "far@example.test"], /without --host/);
  await refused(["group", "add", "a\nb", bare], /printable/);
  await refused(["group", "remove", "Staff", bare], /not in the group/);
  await refused(["group", "remove", "Staff", "eve@example.test", ...here], /groups_file lists it/);
  await refused(["role", "set", bare, "king"], /must be one of prosody:guest/);
  await refused(["role", "unset", "bea@example.test", ...here], /user_roles sets it/);
});

Deno.test("a reload takes a changed groups file, and refuses mistakes", async () => {
  server.allowErrors("eload");
  server.writeFile("groups.txt", "[Staff]\nnot an address\n");
  await assert.rejects(server.reload(), /groups\.txt:2: Cannot read "not an address"/);
  server.writeFile("groups.txt", "\ufeff[Staff] \r\nzoe@example.test");
  const loop = [{ name: "helper", inherits: ["helper"] }];
  await assert.rejects(server.reload({ custom_roles: loop }), /"helper" inherits from itself/);
  await assert.rejects(server.reload({ user_roles: { "a@b.test": "king" } }), /got "king"/);
  assert.equal((await standing("eve@example.test")).member, true);

  await server.reload({});
  await until(async () => (await standing("zoe@example.test")).member, "the new member");
  assert.equal((await standing("eve@example.test")).member, false);
});
