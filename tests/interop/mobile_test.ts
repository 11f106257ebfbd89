import assert from "node:assert/strict";
import { TestRoom } from "../rooms/dialogue.ts";
import { spawnTestServer } from "../support/mod.ts";
import { Gateway } from "../mobile/gateway.ts";
import { cancelling, remindSoon } from "../mobile/reminding.ts";
import { block, chat, pathOf } from "../mobile/stanzas.ts";

Deno.test("blocks, devices, reminders and pastes survive kill -9", async () => {
  await using server = await spawnTestServer({ config: { modules_enabled: ["pastebin"] } });
  const gateway = await Gateway.start(server);
  const ann = await server.user("ann");
  const bob = await server.account("bob");
  await ann.iq(block(bob.bare));
  await ann.iq(gateway.enabling("phone"));
  const paste = await (await TestRoom.create(ann)).say(ann, "x".repeat(600));
  const distant = await remindSoon(ann, "In ten years", 3653 * 86_400_000);
  await remindSoon(ann, "Overdue", 300);
  await server.kill();
  await server.start();

  assert.equal(await (await server.fetch(pathOf(paste))).text(), "x".repeat(600));
  await using blocked = await server.login(bob.bare, bob.password);
  blocked.send(chat(ann.bare, "Hi"));
  await blocked.expect(`<message type="error"/>`);

  const { bare, password, resource } = gateway.client;
  await using receiver = await server.login(bare, password, resource);
  receiver.send(chat(ann.bare, "Wake up"));
  await receiver.expect(`<iq type="set" from="localhost"/>`);

  await using again = await server.login(ann.bare, ann.password);
  await again.goOnline();
  await again.expect(`<message><body>Overdue</body></message>`);
  await again.iq(cancelling("localhost", distant.id));
});
