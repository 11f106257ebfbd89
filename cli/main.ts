/** The command line of this process. */

import { dirname } from "node:path";
import type { Feature } from "../actors/contract/mod.ts";
import { builtInFeatures } from "../actors/features.ts";
import { splitConfigFlag } from "./config-flag.ts";
import { type ConfigSource, loadConfig } from "./config/load.ts";
import type { ControlRequest } from "./control/protocol.ts";
import { reportFailure } from "./errors.ts";
import { writeEscaped, writeLine } from "./stdio.ts";

const DEFAULT_COLUMNS = 80;

/** See `runCli` in mod.ts. */
export async function main(argv: readonly string[], added: readonly Feature[]): Promise<number> {
  try {
    const source = { directory: userDirectory(), features: [...builtInFeatures, ...added] };
    const { file, others } = splitConfigFlag(argv);
    // A module is never unloaded, so the long-lived server does without the argument parser.
    if (others.length === 1 && others[0] === "start") {
      const { serveUntilSignalled } = await import("./commands/start.ts");
      const print = (text: string): void => writeEscaped(writeLine, "stdout", text);
      await serveUntilSignalled({ ...source, file }, print);
      return 0;
    }
    const { runProgram } = await import("./program.ts");
    const { readSecret } = await import("./secret.ts");
    const columns = terminalColumns();
    return await runProgram(argv, { source, columns, output: writeLine, readSecret, submit });
  } catch (error) {
    return reportFailure(error, writeLine);
  }
}

/**
 * Where the user typed the command. `deno task` moves to the project's folder and leaves the old
 * one in INIT_CWD; anywhere else, that variable is merely inherited from some outer task.
 */
function userDirectory(): string {
  const current = Deno.cwd();
  const inProject = current === dirname(import.meta.dirname ?? "");
  return (inProject && Deno.env.get("INIT_CWD")) || current;
}

function terminalColumns(): number {
  const wanted = Number(Deno.env.get("COLUMNS"));
  if (Number.isInteger(wanted) && wanted > 0) return wanted;
  return (Deno.stdout.isTerminal() && Deno.consoleSize().columns) || DEFAULT_COLUMNS;
}

async function submit(request: ControlRequest, source: ConfigSource): Promise<number> {
  const { config, trial } = await loadConfig(source);
  const dataPath = config.options.data_path;
  if (trial && !await Deno.stat(dataPath).catch(() => undefined)) {
    const notice = `Found no tercet.toml and no data here; starting afresh in "${dataPath}"`;
    writeEscaped(writeLine, "stderr", notice);
  }
  const client = await import("./control/client.ts");
  return await client.submit(request, config, writeLine);
}
