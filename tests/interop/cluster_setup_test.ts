import assert from "node:assert/strict";
import { launchServices, services } from "../cluster/world.ts";
import { PROJECT, runCommand } from "../support/mod.ts";
import "../cluster/database.ts";
import "../cluster/setup.ts";

/** The end-to-end tests that fix no port, kill no process and look into no worker. */
const ORDINARY = [
  "rooms",
  "contacts",
  "archive",
  "offline",
  "pubsub",
  "mobile",
  "streams",
  "info",
  "web",
  "firewall",
  "admin",
];

Deno.test.beforeAll(launchServices);
Deno.test.afterAll(async () => {
  await using _postgresql = services.postgresql;
  await using _nats = services.nats;
});

Deno.test("the ordinary tests pass with their clients spread over three nodes", async () => {
  const folders = ORDINARY.map((name) => `tests/${name}`);
  const TERCET_TEST_CLUSTER = `${await services.postgresql.createDatabase()} ${services.nats.url}`;
  const { code, stdout } = await runCommand(
    [Deno.execPath(), "test", "-A", "--no-check", "--parallel", ...folders],
    { cwd: PROJECT, env: { TERCET_TEST_CLUSTER }, timeoutMs: 900_000 },
  );
  assert.equal(code, 0, stdout);
});
