/** Generated input for every parser. */

import { fuzz } from "../fuzz/fuzzer.ts";
import { targets } from "../fuzz/mod.ts";
import type { Run } from "./scenario.ts";

export async function fuzzing({ random, long, report }: Run): Promise<void> {
  const inputs = long ? 50_000 : 500;
  for (const [name, target] of Object.entries(targets)) {
    const { accepted, slowestMs, slowest } = await fuzz(target, random.fork(), inputs);
    const worst = `the slowest took ${slowestMs.toFixed(0)} ms: ${slowest.slice(0, 60)}`;
    report(`${name} accepted ${accepted} of ${inputs}; ${worst}`);
  }
}
