import assert from "node:assert/strict";
import { formatTable, type Sample } from "../../scripts/bench/table.ts";
import { PROJECT, runCommand } from "../support/command.ts";

Deno.test("the benchmark drives all three servers", async () => {
  const flags = ["--rounds", "1", "--duration", "0.3", "--scale", "0.05", "--json"];
  const { code, stdout, stderr } = await runCommand(
    [Deno.execPath(), "run", "-A", `${PROJECT}scripts/bench/main.ts`, "room", ...flags],
    { timeoutMs: 600_000 },
  );
  assert.equal(code, 0, stderr);
  const samples: Sample[] = JSON.parse(stdout).samples;
  const served = samples.filter(({ metric, value }) => metric === "Deliveries" && value > 0);
  assert.deepEqual(served.map(({ server }) => server), ["tercet", "prosody", "ejabberd"]);
});

Deno.test("the table has medians, and the ratio to the better peer", () => {
  const values = { tercet: [10, 90, 20], prosody: [50], ejabberd: [40] };
  const tableFor = (better: string) => {
    const samples = Object.entries(values).flatMap(([server, list]) =>
      list.map((value) => ({ workload: "w", metric: "m", unit: "u", better, server, value }))
    );
    return formatTable(samples as Sample[], ["tercet", "prosody", "ejabberd"]);
  };
  assert.match(tableFor("lower"), /20\.0 \| +50\.0 \| +40\.0 \| +2\.00×/);
  assert.match(tableFor("higher"), /0\.40×/);
});
