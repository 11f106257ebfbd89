import assert from "node:assert/strict";
import { spawnTestServer } from "../support/mod.ts";

Deno.test("a child server is reloaded, killed, and started again on its data", async () => {
  await using server = await spawnTestServer();
  const ann = await server.user("ann");
  await assert.rejects(server.reload({ no_such_option: 1 }), /no_such_option/);
  server.allowErrors("no_such_option");
  assert.ok((await server.actors()).some(({ name }) => name === "storage"));

  await server.kill();
  await ann.stream.expectClose();
  assert.equal(ann.stream.endedCleanly, false);

  await server.start();
  await using back = await ann.anotherDevice();
  await Promise.all([back.expectStreamError("system-shutdown"), server.stop()]);
});
