import assert from "node:assert/strict";
import { arrives, report, server, SPAM_BLOCKING, useRules } from "./server.ts";
import { checkStockRules } from "./stock-dialogue.ts";

Deno.test("the stock scripts keep strangers in check, and leave rooms working", async () => {
  await server.reload({ firewall_scripts: [SPAM_BLOCKING, "module:scripts/spam-strip-xhtml.pfw"] });
  await checkStockRules(server);
});

Deno.test("chat with a connected client skips the stock rules, but never an operator's own", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const both = { firewall_scripts: [SPAM_BLOCKING, "rules.pfw"] };
  await useRules("::user/spam_check_message_custom\nBOUNCE.", both);
  await server.settle();
  const before = await report("stats");
  assert.equal(await arrives(ann, bob), true);
  const connected = ({ conditions }) => conditions[0] === "TO FULL JID?";
  assert.deepEqual((await report("stats")).find(connected), before.find(connected));
  for (const chain of ["deliver", "user/spam_check_custom"]) {
    await useRules(`::${chain}\nKIND: message\nBOUNCE.`, both);
    assert.equal(await arrives(ann, bob), false);
  }
});

Deno.test("a failed reload names file and line, and the old rules outlive even their worker", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  await useRules("KIND: message\nBOUNCE.");
  await assert.rejects(useRules("\nKIND: message\nBOUNSE."), /rules\.pfw:3: .*"BOUNSE"/);
  await assert.rejects(server.reload({ firewall_scripts: ["gone.pfw"] }), /gone\.pfw: .*not exist/);
  assert.equal(await arrives(ann, bob), false);
  await server.restartActor("firewall");
  assert.equal(await arrives(ann, bob), false);
});
