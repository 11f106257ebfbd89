/** `deno task install [--offline] [--directory FOLDER]` compiles Tercet into a folder on PATH. */

import { delimiter, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../actors/contract/mod.ts";
import { PROJECT } from "./compile-graph.ts";

const SYSTEM_FOLDER = "/usr/local/bin";

const onPath = (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => resolve(folder));

function usualFolder(): string {
  const home = Deno.env.get("HOME");
  if (Deno.uid() === 0 || !home) return SYSTEM_FOLDER;
  const own = [".local/bin", "bin", ".deno/bin"].map((folder) => join(home, folder));
  return own.find((folder) => onPath.includes(folder)) ?? own[0];
}

try {
  const { values } = parseArgs({
    args: Deno.args,
    options: { offline: { type: "boolean" }, directory: { type: "string" } },
  });
  const typedIn = Deno.env.get("INIT_CWD") ?? Deno.cwd();
  const folder = resolve(typedIn, values.directory ?? usualFolder());
  const flags = [...values.offline ? ["--offline"] : [], "--output", join(folder, "tercet")];
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", join(PROJECT, "scripts/compile.ts"), ...flags],
    cwd: PROJECT,
  }).spawn().status;
  if (code === 0 && !onPath.includes(folder)) console.error(`Add "${folder}" to your PATH`);
  Deno.exit(code);
} catch (error) {
  console.error(messageOf(error));
  Deno.exit(1);
}
