import assert from "node:assert/strict";
import { startTestServer } from "../support/mod.ts";
import { feature } from "./dormouse/feature.ts";

Deno.test("an actor sleeps through logins, and starts with the server once it has records", async () => {
  await using server = await startTestServer({ features: [feature] });
  const state = async () => (await server.actors()).find(({ name }) => name === "dormouse")!.state;
  await (await server.user("ann")).close();
  assert.equal(await state(), "idle");

  await server.run("dormouse", "alarm");
  await server.restart();
  assert.equal(await state(), "running");
  await (await server.user("bob")).close();
  assert.equal((await server.run("dormouse", "count")).stdout.trim(), "1");
});
