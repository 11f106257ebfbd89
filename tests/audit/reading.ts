import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { audited, importAudit, queryAudit } from "../../actors/audit/messages.ts";
import { readPage } from "../../actors/audit/query.ts";
import type { Store } from "../../actors/contract/mod.ts";
import { auditPageSchema } from "../../routes/api/audit-operation.ts";
import { uniqueName } from "../support/mod.ts";
import { call, emit, run, server } from "./server.ts";

async function table(...argv: string[]) {
  const lines = (await run("audit", ...argv)).trimEnd().split("\n");
  const cells = (line: string) => line.split(" | ").map((cell) => cell.trim());
  for (const rule of [lines[0], lines[2], lines.at(-2)!]) assert.match(rule, /^-{80,}$/);
  return { header: cells(lines[1]), rows: lines.slice(3, -2).map(cells), last: lines.at(-1) };
}

async function api(query: string, token?: string) {
  const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
  const response = await server.fetch(`/api/audit?${query}`, { headers });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

Deno.test("the table filters before it limits, and takes flags anywhere", async () => {
  const report = { source: "test", host: "other.test" };
  await emit(audited, { ...report, type: "did-this", user: "ann@other.test", ip: "127.0.0.1" });
  await emit(audited, { ...report, type: "host-wide", note: "two\nlines \x1b[2J" });

  const users = await table("other.test", "--no-global", "--limit=1");
  assert.deepEqual(users.header, ["Date", "Source", "Event", "User", "IP", "Location"]);
  assert.match(users.rows[0][0], /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/);
  assert.deepEqual(users.rows[0].slice(1), ["mod_test", "did this", "ann", "127.0.0.1", "NL"]);
  assert.equal(users.last, "1 records displayed");

  const own = await table("--no-show-ip", "Ann@other.test");
  assert.deepEqual(own.header, ["Date", "Source", "Event", "Location"]);
  assert.equal(own.rows.length, 1);

  const global = await table("--global", "--show-note", "--limit", "1", "other.test");
  assert.deepEqual(global.rows[0].slice(2), ["host wide", "two\\nlines \\u001b[2J"]);
  const overruled = await server.run("audit", "--global", "ann@other.test");
  assert.match(overruled.stderr, /^WW: /);
  assert.match(overruled.stdout, /host wide/);
});

Deno.test("a missing or unknown host, or a bad limit, is an error", async () => {
  for (const argv of [[], ["nowhere.test"], ["--prune", "x.test"], ["localhost", "--limit=few"]]) {
    const { code, stderr } = await server.run("audit", ...argv);
    assert.equal(code, 1);
    assert.match(stderr, /^EE: Cannot /);
  }
});

Deno.test("a token opens the API until it is revoked, and is stored only as a hash", async () => {
  const output = await run("token", "create", "grafana");
  assert.match(output, /^\S{40,}\n$/);
  const token = output.trim();
  assert.equal((await api("", token)).status, 200);
  assert.match(await run("token", "list"), /^grafana\t/m);
  assert.match((await server.run("token", "create", "grafana")).stderr, /the name is taken/);
  assert.match((await server.run("token", "create", "a\nb")).stderr, /a name has/);

  const folder = `${server.directory}/data/database`;
  const stored = readdirSync(folder).filter((name) => !/lock|shm/.test(name))
    .map((name) => readFileSync(`${folder}/${name}`, "latin1")).join("");
  assert.ok(stored.includes("grafana") && !stored.includes(token));

  await run("token", "revoke", "grafana");
  for (const tried of [token, "guess", undefined]) {
    const { status, headers } = await api("", tried);
    assert.equal(status, 401);
    assert.equal(headers.get("Content-Type"), "application/problem+json");
    assert.equal(headers.get("WWW-Authenticate"), "Bearer");
  }
  assert.equal((await server.run("token", "revoke", "grafana")).code, 1);
});

Deno.test("a token can be limited to the audit log or to the metrics", async () => {
  for (const [only, statuses] of [["audit", [200, 403]], ["metrics", [403, 200]]] as const) {
    const token = (await run("token", "create", `for ${only}`, "--only", only)).trim();
    const headers = { Authorization: `Bearer ${token}` };
    const metrics = await server.fetch("/metrics", { method: "HEAD", headers });
    assert.deepEqual([(await api("", token)).status, metrics.status], statuses);
    assert.match(await run("token", "list"), new RegExp(`^for ${only}\\t\\S+\\t${only}$`, "m"));
  }
  const { code, stderr } = await server.run("token", "create", "typo", "--only", "metric");
  assert.equal(code, 1);
  assert.match(stderr, /--only takes audit or metrics/);
});

Deno.test("the API filters, pages across hosts, and names a bad parameter", async () => {
  const token = (await run("token", "create", "reader")).trim();
  const type = uniqueName("kind");
  const start = Date.now() - 60_000;
  const events = [0, 1, 2, 3, 4].map((index) => {
    const host = index % 2 ? "other.test" : "localhost";
    return { time: start + index, host, user: `pat@${host}`, type, source: "s", note: `${index}` };
  });
  await call(importAudit, { events });

  async function notes(query: string) {
    let found = "";
    let cursor: string | null = "";
    while (cursor !== null) {
      const page = auditPageSchema.parse(
        (await api(`${query}&limit=2&cursor=${cursor}`, token)).body,
      );
      found += page.events.map(({ note }) => note).join("");
      cursor = page.next;
    }
    return found;
  }
  const at = (offset: number) => new Date(start + offset).toISOString();
  assert.equal(await notes(`type=${type}`), "43210");
  assert.equal(await notes(`type=${type}&host=other.test`), "31");
  assert.equal(await notes("user=PAT@localhost"), "420");
  assert.equal(await notes("user=pat@localhost&type=other"), "");
  assert.equal(await notes(`type=${type}&since=${at(1)}&until=${at(4)}`), "321");
  assert.equal(await notes(`type=${type}&since=1900-01-01&until=9999-01-01`), "43210");
  assert.equal(await notes(`since=${at(4)}&until=${at(1)}`), "");
  assert.equal((await call(queryAudit, { type, limit: 1 })).events[0].note, "4");

  for (const bad of ["limit=0", "limit=x", "since=soon", "cursor=x", "user=pat", "host=a b"]) {
    const { status, body } = await api(bad, token);
    assert.equal(status, 400);
    assert.ok(body.detail.startsWith(`Cannot use ${bad.split("=")[0]} `), body.detail);
  }
});

Deno.test("a filter reads a stretch of its index, never the log itself", async () => {
  for (
    const [filter, index] of [[{ user: "a@h" }, "by-user"], [{ type: "t" }, "by-type"]] as const
  ) {
    const read: unknown[] = [];
    const store = {
      iterate(table: { name: string }, { start }: { start: string[] }) {
        read.push([table.name, ...start.slice(0, 2)]);
        return [];
      },
    };
    await readPage(store as unknown as Store, { host: "h", limit: 5, ...filter });
    assert.deepEqual(read, [[index, "h", Object.values(filter)[0]]]);
  }
});
