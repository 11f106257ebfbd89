import assert from "node:assert/strict";
import { Ledger } from "./load/ledger.ts";

Deno.test("the ledger notices what is lost, doubled, reordered or stale", async () => {
  const ledger = new Ledger();
  const [first, second, unsure] = [1, 2, 3].map(() => ledger.append("chat"));
  for (const deed of [first, second]) ledger.acknowledge("chat", deed);
  const complaintsAbout = (...found) => {
    ledger.checkSeries("chat", "the test", found.map(({ token }) => token));
    return ledger.violations.splice(0).join();
  };
  assert.equal(complaintsAbout(first, second) + complaintsAbout(first, second, unsure), "");
  assert.match(complaintsAbout(first, unsure), /missing/);
  assert.match(complaintsAbout(first, second, unsure, unsure), /2 times/);
  assert.match(complaintsAbout(second, first), /out of order/);

  await ledger.change("name", "name", "old", () => Promise.resolve(true));
  await ledger.change("name", "name", "new", () => Promise.resolve(true));
  ledger.checkSetting("name", "old");
  assert.throws(() => ledger.assertKept(), /name is old, not new/);
});
