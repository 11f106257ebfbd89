import assert from "node:assert/strict";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { Random } from "../faults/random.ts";
import { Rig } from "../faults/rig/rig.ts";
import { scenarios } from "../faults/scenarios/mod.ts";

Deno.test.beforeAll(() => ensurePackages(["util-linux"]));

// The fuzzers' short form needs no server, and is in tests/faults.
for (const [name, scenario] of Object.entries(scenarios)) {
  if (name === "fuzzing") continue;
  Deno.test(`the guarantees hold: ${name}`, async () => {
    await scenario({ random: new Random(1), long: false, report() {} });
  });
}

Deno.test("an audit entry whose write fails once is kept, and only once", async () => {
  await using rig = await Rig.start();
  const { server } = rig;
  await rig.wakeAll();
  for (const how of ["refuse", "mislead"] as const) {
    await using stream = await server.connect();
    await stream.secure();
    await rig.ask("order", { kind: "break", actor: "storage", how, once: true });
    // A worker takes orders in turn, so its weight shows that it has the one before.
    await rig.memory();
    await stream.tryPlain(how, "a wrong password");
    await server.expectLog("The database failed");
    await rig.memory();
  }
  const query = ["audit", "localhost", "--type", "authentication-failure", "--json"];
  const users = JSON.parse((await rig.ask("run", query)).stdout).map(({ user }) => user);
  assert.deepEqual(users, ["mislead@localhost", "refuse@localhost"]);
});
