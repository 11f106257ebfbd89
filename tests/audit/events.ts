import assert from "node:assert/strict";
import { recordedAddress } from "../../actors/audit/address.ts";
import { audited, importAudit } from "../../actors/audit/messages.ts";
import { linkReport } from "../../actors/audit/reports.ts";
import { flagChanged } from "../../actors/flags/messages.ts";
import { uniqueName } from "../support/mod.ts";
import { call, configured, emit, entries, run, server } from "./server.ts";

const DAY = 86_400_000;
const typesOf = async (...argv: string[]) => (await entries(...argv)).map(({ type }) => type);

Deno.test("an account's life is in the log under its bare JID, and outlives it", async () => {
  const { bare, username, password } = await server.account("ann");
  await (await server.login(bare, password)).close();
  await using stream = await server.connect();
  await stream.secure();
  await stream.tryPlain(username.toUpperCase(), "wrong");
  await server.settle();
  await run("user", "passwd", bare, "--password", "a new secret");
  await run("user", "disable", bare, "--reason", "Spam");
  await run("user", "enable", bare);
  await run("user", "delete", bare);

  const log = (await entries(bare)).reverse();
  assert.deepEqual(log.map(({ type }) => type), [
    "user-registered",
    "authentication-success",
    "authentication-failure",
    "password-changed",
    "user-disabled",
    "user-enabled",
    "user-deregistered",
  ]);
  const { source, ip, location, session } = log[1];
  assert.deepEqual([source, ip, session?.type], ["mod_audit_auth", "127.0.0.1", "c2s"]);
  assert.deepEqual(location, { country: "NL", continent: "EU", name: "Netherlands" });
  assert.equal(log[4].note, "Spam");

  const commands = await entries("localhost", "--type", "admin-command");
  assert.ok(commands.some(({ note }) => note === `user passwd ${bare}`));
  assert.doesNotMatch(JSON.stringify(await entries("localhost")), /a new secret/);
  assert.doesNotMatch(JSON.stringify(await entries("other.test")), new RegExp(username));
});

Deno.test("flags and links are recorded, a service's events under its host", async () => {
  const jid = `${uniqueName("bob")}@localhost`;
  await emit(flagChanged, {
    jid,
    flag: "spam",
    source: "dnsbl",
    after: { when: 1, comment: "hit" },
  });
  await emit(flagChanged, { jid, flag: "spam", source: "command" });
  assert.deepEqual((await entries(jid)).map(({ type, note }) => [type, note]), [
    ["user-flag-removed", "spam"],
    ["user-flag-added", "spam: hit"],
  ]);
  const report = linkReport({
    event: "refused",
    kind: "server",
    direction: "in",
    local: "conference.other.test",
    remote: "far.test",
    reason: "expired",
  });
  await emit(audited, report);
  assert.equal((await entries("other.test", "--type", "s2s-refused"))[0].note, "far.test: expired");
  assert.deepEqual(await entries("localhost", "--type", "s2s-refused"), []);
});

Deno.test("prefixes have any length, cover both families, and unmap first", () => {
  for (
    const [ip, v4, v6, expected] of [
      ["192.0.2.200", undefined, undefined, "192.0.2.200"],
      ["192.0.2.200", 27, undefined, "192.0.2.192/27"],
      ["192.0.2.200", 0, undefined, "0.0.0.0/0"],
      ["192.0.2.200", undefined, 64, "192.0.2.0/24"],
      ["2001:db8:7:8::1", 16, undefined, "2001:db8:7::/48"],
      ["2001:db8:7:ff::1", undefined, 57, "2001:db8:7:80::/57"],
      ["::ffff:192.0.2.200", 16, 48, "192.0.0.0/16"],
      ["192.0.0.0/16", 24, 48, "192.0.0.0/16"],
      ["unknown", 24, 48, undefined],
    ] as const
  ) {
    const policy = { audit_log_ips: true, audit_log_ipv4_prefix: v4, audit_log_ipv6_prefix: v6 };
    assert.equal(recordedAddress(ip, policy), expected);
  }
});

Deno.test("the country needs no recorded address, and a log that never expires stays", async () => {
  await using _ = await configured({ audit_log_ips: false, audit_log_expires_after: "never" });
  const jid = `${uniqueName("dan")}@localhost`;
  for (const ip of ["192.0.2.200", "192.0.2.1"]) {
    await emit(audited, { type: "seen", source: "test", user: jid, ip });
  }
  const seen = (await entries(jid)).map(({ ip, location }) => [ip, location?.country]);
  assert.deepEqual(seen, [[null, undefined], [null, "JP"]]);

  await emit(audited, { type: "ancient", source: "test", user: jid, time: 1000 });
  assert.equal(await run("audit", "--prune"), "");
  assert.equal((await typesOf(jid)).at(-1), "ancient");
});

Deno.test("an import can be repeated, and pruning takes only what has expired", async () => {
  const user = `${uniqueName("eve")}@localhost`;
  const events = [29, 27].map((days) => ({
    id: `${user} ${days}`,
    time: Date.now() - days * DAY,
    host: "localhost",
    user,
    type: `days-${days}`,
    source: "mod_old",
  }));
  assert.deepEqual(await call(importAudit, { events }), { added: 2 });
  assert.deepEqual(await call(importAudit, { events }), { added: 0 });
  await assert.rejects(call(importAudit, { events: [{ ...events[0], time: -1 }] }), /needs a host/);
  await run("audit", "--prune", "other.test");
  assert.deepEqual(await typesOf(user), ["days-27", "days-29"]);
  await run("audit", "--prune");
  assert.deepEqual(await typesOf(user), ["days-27"]);
});

Deno.test("a full log keeps its newest 99%", async () => {
  await using _ = await configured({ storage_archive_item_limit: 300 });
  const events = Array.from({ length: 700 }, (_, index) => ({
    time: Date.now() + 1000 + index,
    host: "small.test",
    type: "filler",
    source: "mod_old",
    note: String(index),
  }));
  await call(importAudit, { events });
  const kept = await entries("small.test");
  assert.deepEqual([kept.length, kept[0].note, kept.at(-1)?.note], [297, "699", "403"]);
});

Deno.test("a bad country database calls off a reload", async () => {
  server.allowErrors("country database");
  await assert.rejects(server.reload({ geoip_ipv6_country: "tercet.toml" }), /an MMDB file/);
});
