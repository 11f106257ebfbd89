import assert from "node:assert/strict";
import { online, server } from "./server.ts";
import { chat } from "./stanzas.ts";

Deno.test("logins and plain chat, online or offline, start none of these actors", async () => {
  await using ann = await online("ann");
  await using bob = await online("bob");
  ann.send(chat((await server.account("away")).bare, "Later") + chat(bob.bare, "Hi"));
  await bob.expect(`<message><body>Hi</body></message>`);
  await server.settle();
  const actors = await server.actors();
  for (const name of ["carbons", "blocking", "push", "reminders", "pastebin"]) {
    assert.equal(actors.find((actor) => actor.name === name)?.state, "idle", name);
  }
});
