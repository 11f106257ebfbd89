import assert from "node:assert/strict";
import { startTestServer } from "../support/mod.ts";
import { feature } from "./tally/feature.ts";

Deno.test("a busy feature does not notice restarts of the storage actor", async () => {
  await using server = await startTestServer({ features: [feature] });
  assert.equal((await server.run("tally", "begin")).code, 0);
  for (let restart = 0; restart < 5; restart++) await server.restartActor("storage");
  const { stored, ...totals } = JSON.parse((await server.run("tally", "end")).stdout);
  assert.ok(stored >= 10);
  assert.deepEqual(totals, { acknowledged: stored, repeated: 0, failed: 0 });
});
