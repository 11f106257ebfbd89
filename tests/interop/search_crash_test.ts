import { deepStrictEqual as same } from "node:assert";
import { createRoom, say } from "../archive/dialogue.ts";
import { spawnTestServer, until } from "../support/mod.ts";

Deno.test("after kill -9 the index catches up without being asked", async () => {
  await using server = await spawnTestServer();
  const status = async () => JSON.parse((await server.run("search", "status", "--json")).stdout)[0];
  const ann = await server.user("ann");
  const { room } = await createRoom(ann);
  const id = await say(ann, room, "<body>a long regret of many words</body>");
  await server.run("search", "rebuild");
  await say(ann, room, `<retract xmlns="urn:xmpp:message-retract:1" id="${id}"/>`);
  await say(ann, room, "<body>kept</body>");
  await server.kill();

  await server.start();
  await until(async () => (await status()).current);
  // What is left is one word, its nick, and the term that every message has.
  same((await status()).postings, 3);
});
