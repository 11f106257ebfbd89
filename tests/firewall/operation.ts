import assert from "node:assert/strict";
import { STOCK_SCRIPTS } from "../../actors/firewall/stock-scripts.ts";
import { arrives, refusal, report, say, server, SPAM_BLOCKING, useRules } from "./server.ts";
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
  assert.match((await server.run("firewall", "stats")).stdout, /blocking\.pfw:4 +\d+\+ /);
  for (const chain of ["deliver", "user/spam_check_custom"]) {
    await useRules(`::${chain}\nKIND: message\nBOUNCE.`, both);
    assert.equal(await arrives(ann, bob), false);
  }
});

Deno.test("an edited copy of the stock script acts as written, whatever its name", async () => {
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  const edited = STOCK_SCRIPTS[SPAM_BLOCKING].replace("TO FULL JID?\nPASS.", "") +
    "\n::deliver\nTO: conference.localhost\nBOUNCE=gone";
  const toRooms = () => ann.send(`<message to="nowhere@conference.localhost" type="groupchat"/>`);
  for (const name of ["spam-blocking.pfw", "renamed.pfw"]) {
    server.writeFile(name, edited);
    await server.reload({ firewall_scripts: [name] });
    ann.send(`<message to="${bob.jid}"/>`);
    await ann.next(refusal("policy-violation"));
    say(ann, "conference.localhost", "Hi");
    await ann.next(refusal("gone"));
    toRooms();
    await ann.next(refusal("item-not-found"));
  }
  await server.reload({ host: { "conference.localhost": { firewall_scripts: [SPAM_BLOCKING] } } });
  toRooms();
  await ann.next(refusal("policy-violation"));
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
