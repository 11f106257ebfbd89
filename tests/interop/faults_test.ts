import { ensurePackages } from "../../scripts/peers/mod.ts";
import { Random } from "../faults/random.ts";
import { scenarios } from "../faults/scenarios/mod.ts";

Deno.test.beforeAll(() => ensurePackages(["util-linux"]));

// The fuzzers' short form needs no server, and is in tests/faults.
for (const [name, scenario] of Object.entries(scenarios)) {
  if (name === "fuzzing") continue;
  Deno.test(`the guarantees hold: ${name}`, async () => {
    await scenario({ random: new Random(1), long: false, report() {} });
  });
}
