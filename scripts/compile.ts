/** `deno task compile [--offline] [--output FILE]` writes the single executable dist/tercet. */

import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../actors/contract/mod.ts";
import { VERSION } from "../cli/version.ts";
import { writeSelfExtracting } from "./compile-archive.ts";
import { compileArguments, PROJECT, run, sourceGraph } from "./compile-graph.ts";

const DOWNLOAD_FAILED = /denort|download|dl\.deno\.land/i;

/** Whether it worked; `false` if the runtime could not be had. */
async function compileNatively(args: string[], file: string): Promise<boolean> {
  try {
    await run(Deno.execPath(), args);
  } catch (error) {
    if (!DOWNLOAD_FAILED.test(messageOf(error))) throw error;
    console.error("deno compile could not download its runtime, denort");
    return false;
  }
  if ((await run(file, ["--version"])).trim() === VERSION) return true;
  throw new Error("Cannot compile: the result does not run Tercet; is DENORT_BIN a real denort?");
}

async function compile(output: string, offline: boolean): Promise<void> {
  await Deno.mkdir(dirname(output), { recursive: true });
  const scratch = await Deno.makeTempDir({ prefix: "tercet-compile-" });
  // Renamed at the end, so that neither a failure nor a running copy spoils the file.
  const partial = `${output}-partial`;
  try {
    const graph = await sourceGraph(scratch);
    const native = !offline && await compileNatively(compileArguments(graph, partial), partial);
    if (!native) await writeSelfExtracting(graph, scratch, partial);
    await Deno.rename(partial, output);
    const form = native ? "made by deno compile" : "a self-extracting file with Deno and bundles";
    console.log(`Wrote ${output}: ${form}`);
  } finally {
    await Deno.remove(scratch, { recursive: true });
    await Deno.remove(partial).catch(() => {});
  }
}

try {
  const { values } = parseArgs({
    args: Deno.args,
    options: { offline: { type: "boolean" }, output: { type: "string" } },
  });
  const typedIn = (Deno.cwd() === PROJECT && Deno.env.get("INIT_CWD")) || Deno.cwd();
  const output = resolve(typedIn, values.output ?? join(PROJECT, "dist/tercet"));
  await compile(output, values.offline ?? false);
} catch (error) {
  console.error(messageOf(error));
  Deno.exit(1);
}
