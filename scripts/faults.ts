/** Runs the long form of the fault tests. See docs/guarantees.md. */

import { Command, InvalidArgumentError } from "commander";
import { Random } from "../tests/faults/random.ts";
import { scenarios } from "../tests/faults/scenarios/mod.ts";

const known = Object.keys(scenarios);
const program = new Command("deno task faults")
  .description("Injects faults, and compares what was acknowledged with what the server kept")
  .argument("[scenario...]", `Some of ${known.join(", ")}; default: all`)
  .option("--seed <number>", "Repeat the choices of an earlier run", wholeNumber)
  .option("--short", "The form that the tests run")
  .parse(Deno.args, { from: "user" });

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

const unknown = program.args.find((name) => !known.includes(name));
if (unknown) {
  const message = `Cannot run "${unknown}": the scenarios are ${known.join(", ")}`;
  program.error(message, { exitCode: 2 });
}

const { seed = Date.now() % 1_000_000, short } = program.opts<{ seed?: number; short?: boolean }>();
console.log(`Seed ${seed}`);
let failed = false;
for (const name of program.args.length > 0 ? program.args : known) {
  const report = (line: string): void => console.log(`${name}: ${line}`);
  const start = performance.now();
  try {
    await scenarios[name]({ random: new Random(seed), long: !short, report });
    report(`Passed in ${Math.round((performance.now() - start) / 1000)} s`);
  } catch (error) {
    failed = true;
    const causes = error instanceof SuppressedError ? [error.suppressed, error.error] : [error];
    for (const cause of causes) console.error(`${name}: Failed:`, cause);
  }
}
Deno.exit(failed ? 1 : 0);
