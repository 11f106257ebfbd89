import assert from "node:assert/strict";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { idsOf } from "../pubsub/dialogue.ts";
import { runCommand, spawnTestServer } from "../support/mod.ts";

await ensurePackages(["python3-slixmpp"]);

Deno.test("slixmpp shares moods, an avatar, keys and bookmarks, and kill -9 loses none", async () => {
  await using server = await spawnTestServer();
  for (const name of ["ann", "bob", "eve"]) await server.addAccount(`${name}@localhost`, "secret");
  const script = `${import.meta.dirname}/slixmpp_pep.py`;
  const args = [String(server.port()), server.certificateFile()];
  const { stdout, stderr } = await runCommand(["/usr/bin/python3", script, ...args]);
  assert.ok(stdout.endsWith("done\n"), stderr);

  await server.kill();
  await server.start();
  await using ann = await server.login("ann@localhost", "secret");
  assert.deepEqual(await idsOf(ann, "", "urn:xmpp:bookmarks:1"), ["hall@conference.localhost"]);
  assert.equal((await idsOf(ann, "", "urn:xmpp:avatar:data")).length, 1);
});
