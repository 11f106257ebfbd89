/** `deno task bench`: runs each workload on each server, and prints the medians. */

import { availableParallelism, cpus, loadavg } from "node:os";
import { Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../actors/contract/log.ts";
import { Crowd } from "./crowd.ts";
import { type ServerName, SERVERS } from "./servers.ts";
import { formatNumber, formatTable, type Sample } from "./table.ts";
import type { Measurement, Workload } from "./workload.ts";
import * as workloads from "./workloads/mod.ts";

interface Flags {
  servers: ServerName[];
  rounds: number;
  duration: number;
  scale: number;
  json?: boolean;
}

const WORKLOADS: Workload[] = Object.values(workloads);
const SERVER_NAMES = Object.keys(SERVERS) as ServerName[];

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0");
}

function oneOf<Name extends string>(valid: readonly Name[], text: string): Name {
  if (valid.includes(text as Name)) return text as Name;
  throw new InvalidArgumentError(`"${text}" is none of ${valid.join(", ")}`);
}

function parseCommandLine(): { chosen: Workload[]; flags: Flags } {
  const names = WORKLOADS.map(({ name }) => name);
  const summaries = WORKLOADS.map(({ name, summary }) => `  ${name.padEnd(16)}${summary}`);
  const command = new Command("deno task bench")
    .argument(
      "[workloads...]",
      "Default: all",
      (text: string, before: string[] = []) => [...before, oneOf(names, text)],
    )
    .option(
      "--servers <names>",
      "Separated by commas",
      (text) => text.split(",").map((name) => oneOf(SERVER_NAMES, name)),
      SERVER_NAMES,
    )
    .option("--rounds <count>", "Runs of each workload on each server", positive, 3)
    .option("--duration <seconds>", "How long each load is measured", positive, 10)
    .option("--scale <factor>", "Multiplies every number of clients", positive, 1)
    .option("--json", "Print every round's figures in place of the table")
    .addHelpText("after", `\nWorkloads:\n${summaries.join("\n")}`)
    .parse(Deno.args, { from: "user" });
  const wanted = command.args.length > 0 ? command.args : names;
  return { chosen: wanted.map((name) => WORKLOADS[names.indexOf(name)]), flags: command.opts() };
}

async function runRound(
  workload: Workload,
  name: ServerName,
  flags: Flags,
): Promise<Measurement[]> {
  await using server = await SERVERS[name](workload.tercet);
  using crowd = new Crowd(server);
  const scaled = (clients: number): number => 2 * Math.ceil(clients * flags.scale / 2);
  try {
    const round = { server, crowd, seconds: flags.duration, scaled };
    return await Promise.race([workload.run(round), crowd.failure]);
  } catch (error) {
    throw new Error([messageOf(error), ...server.output.slice(-10)].join("\n  "));
  }
}

const { chosen, flags } = parseCommandLine();
// Exiting, unlike dying of the signal, lets the running server be ended.
Deno.addSignalListener("SIGINT", () => Deno.exit(130));
Deno.addSignalListener("SIGTERM", () => Deno.exit(143));

const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ` +
  `load ${loadavg()[0].toFixed(1)} at the start, Deno ${Deno.version.deno}`;
const samples: Sample[] = [];
const failures: string[] = [];
for (const workload of chosen) {
  const servers = flags.servers.filter((name) => workload.servers?.includes(name) ?? true);
  // The servers take turns within a round, so that a drift of the machine reaches them all.
  for (let round = 1; round <= flags.rounds; round++) {
    for (const server of servers) {
      const label = `${workload.name} on ${server}, round ${round}`;
      try {
        const figures = await runRound(workload, server, flags);
        samples.push(...figures.map((figure) => ({ ...figure, workload: workload.name, server })));
        const brief = figures.map(({ value, unit }) => `${formatNumber(value)} ${unit}`);
        console.error(`${label}: ${brief.join(", ")}`);
      } catch (error) {
        failures.push(label);
        console.error(`${label} failed: ${messageOf(error)}`);
      }
    }
  }
}

if (flags.json) {
  console.log(JSON.stringify({ machine, flags, samples, failures }, null, 2));
} else {
  console.log(`\n${formatTable(samples, flags.servers)}\n`);
  console.log(`Medians of ${flags.rounds} × ${flags.duration} s at scale ${flags.scale}.`);
  console.log(`The lead is over the better peer; below 1 is a loss.\n${machine}.`);
  for (const label of failures) console.log(`Failed, and not in the table: ${label}`);
}
// A failed round may have left clients waiting.
Deno.exit(failures.length > 0 ? 1 : 0);
