/** Writes the self-extracting form: a shell script, followed by an archive of Deno and bundles. */

import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import manifest from "../deno.json" with { type: "json" };
import { mapWorkerPaths, PROJECT, run, type SourceGraph } from "./compile-graph.ts";

/** Builds in `scratch`, an empty folder, and writes the executable `output`. */
export async function writeSelfExtracting(
  graph: SourceGraph,
  scratch: string,
  output: string,
): Promise<void> {
  const payload = join(scratch, "payload");
  await bundle(graph, join(scratch, "source"), payload);
  await Deno.copyFile(Deno.execPath(), join(payload, "deno"));
  await run("tar", ["-czf", "../payload.tgz", "."], payload);
  const archive = await Deno.readFile(join(scratch, "payload.tgz"));
  const digest = createHash("sha256").update(archive).digest("hex").slice(0, 16);
  await Deno.writeTextFile(output, await launcher(`${manifest.version}-${digest}`));
  await Deno.writeFile(output, archive, { append: true });
  await Deno.chmod(output, 0o755);
}

/**
 * Bundling moves code, and `import.meta.resolve` with it. So all bundles go into one folder, and
 * are made from a copy of the source in which each such call names its worker's bundle.
 */
async function bundle(graph: SourceGraph, source: string, payload: string): Promise<void> {
  for (const file of new Set([...graph.files, "deno.json", "deno.lock"])) {
    const copy = join(source, file);
    await Deno.mkdir(dirname(copy), { recursive: true });
    await Deno.copyFile(join(PROJECT, file), copy);
    if (!/\.tsx?$/.test(file)) continue;
    // The bundler cannot read "import defer", which only saves memory.
    const text = (await Deno.readTextFile(copy)).replace(/^import defer /gm, "import ");
    await Deno.writeTextFile(copy, mapWorkerPaths(file, text, (path) => `./${flatName(path)}`));
  }
  for (const worker of graph.workers) {
    await Deno.writeTextFile(join(source, flatName(worker)), `import "./${worker}";\n`);
  }
  const command = ["bundle", "--platform=deno", `--outdir=${payload}`];
  // Splitting keeps what the main thread imports lazily out of its memory.
  await run(Deno.execPath(), [...command, "--code-splitting", "mod.ts"], source);
  await run(Deno.execPath(), [...command, ...graph.workers.map(flatName)], source);
}

function flatName(worker: string): string {
  return `worker.${worker.replaceAll("/", ".").replace(/\.ts$/, ".js")}`;
}

async function launcher(build: string): Promise<string> {
  const template = await Deno.readTextFile(join(PROJECT, "scripts/compile-launcher.sh"));
  return template
    .replace("@BUILD@", build)
    .replace("@UNSTABLE@", manifest.unstable.map((name) => `--unstable-${name}`).join(" "))
    .replace("@ARCHIVE_LINE@", String(template.split("\n").length));
}
