import assert from "node:assert/strict";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { RULES, scrape, sendSpam, SITE } from "../admin/site.ts";
import { runCommand, startTestServer } from "../support/mod.ts";

const PARSE = `
import json, sys
from prometheus_client.openmetrics.parser import text_string_to_metric_families as parse
print(json.dumps({f.name: [[s.labels, s.value] for s in f.samples] for f in parse(sys.stdin.read())}))
`;

Deno.test("Prometheus's strict OpenMetrics parser reads a scrape", async () => {
  await ensurePackages(["python3-prometheus-client"]);
  const config = { ...SITE.config, firewall_shadow_scripts: [RULES] };
  await using server = await startTestServer({ ...SITE, config });
  await sendSpam(server);
  const text = await scrape(server, (await server.run("token", "create", "test")).stdout.trim());
  const parse = (stdin: string) => runCommand(["/usr/bin/python3", "-c", PARSE], { stdin });

  const { code, stdout, stderr } = await parse(text);
  assert.equal(code, 0, stderr);
  const families = JSON.parse(stdout);
  assert.deepEqual(families.tercet_firewall_hits[0], [
    { file: RULES, line: "1", chain: "deliver", mode: "live" },
    1,
  ]);
  assert.equal(families.tercet_actor_queue.length, (await server.actors()).length);
  assert.ok(families.tercet_storage_commit_seconds.at(-1)[1] > 0);
  const manual = await Deno.readTextFile(new URL("../../docs/admin.md", import.meta.url));
  assert.deepEqual(Object.keys(families).filter((name) => !manual.includes(name)), []);
  assert.notEqual((await parse(text.replace("# EOF\n", ""))).code, 0);
});
