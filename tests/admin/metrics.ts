import assert from "node:assert/strict";
import { collect } from "../../actors/metrics/collect.ts";
import { run, server } from "./server.ts";
import { scrape, sendSpam } from "./site.ts";

function valueOf(text: string, series: string): number {
  const line = text.split("\n").find((line) => line.startsWith(`${series} `));
  assert.ok(line, `${series} in\n${text}`);
  return Number(line.slice(series.length));
}

Deno.test("a scrape starts no actor but its own", async () => {
  const token = await run("token", "create", "idle");
  await server.restart();
  const idle = async () =>
    (await server.actors()).filter(({ state }) => state === "idle").map(({ name }) => name);
  const before = await idle();
  assert.ok(before.includes("metrics") && before.includes("tokens"));
  const text = await scrape(server, token);
  assert.deepEqual(await idle(), before.filter((name) => name !== "metrics"));
  assert.equal(valueOf(text, 'tercet_actor_state{actor="admin",state="idle"}'), 1);
});

Deno.test("the metrics need a token that holds", async () => {
  const token = await run("token", "create", "revoked");
  await run("token", "revoke", "revoked");
  for (
    const headers of [{}, { Authorization: `Bearer ${token}` }, { Authorization: "Basic eA==" }]
  ) {
    const response = await server.fetch("/metrics", { headers });
    assert.equal(response.status, 401);
    assert.doesNotMatch(await response.text(), /tercet_/);
  }
});

Deno.test("the metrics follow what happens", async () => {
  const token = await run("token", "create", "figures");
  const before = await scrape(server, token);
  await using _ann = await server.user("ann");
  await sendSpam(server);
  await server.restartActor("tokens");
  const after = await scrape(server, token);
  const rise = (series: string) => valueOf(after, series) - valueOf(before, series);
  assert.equal(rise('tercet_stanzas_total{origin="client",kind="message"}'), 1);
  assert.equal(rise('tercet_actor_restarts_total{actor="tokens"}'), 1);
  const rule = 'file="odd \\"name\\".pfw",line="1",chain="deliver",mode="live"';
  assert.equal(rise(`tercet_firewall_hits_total{${rule}}`), 1);
  assert.ok(rise("tercet_sessions") >= 1 && rise('tercet_connections{listener="c2s"}') >= 1);
  assert.ok(rise("tercet_storage_commit_seconds_count") >= 3);
  assert.ok(valueOf(after, "process_resident_memory_bytes") > 2 ** 24);
});

Deno.test("a scrape goes on without a firewall that is stuck", async () => {
  const answers = {
    "core.list-actors": [{ name: "firewall", state: "running", queue: 900, restarts: 0 }],
    "core.router-counters": { connections: {}, sessions: 0, stanzas: {}, backlog: 0 },
    "core.list-links": [],
    "firewall.rule-hits": new Promise(() => {}),
  };
  const settings = { server: { version: "1", startedAt: 0 } };
  const families = await collect({ settings, call: ({ name }) => Promise.resolve(answers[name]) });
  const named = (wanted: string) => families.find(({ name }) => name === wanted);
  assert.equal(named("tercet_actor_queue")?.samples[0].value, 900);
  assert.equal(named("tercet_firewall_hits"), undefined);
});
