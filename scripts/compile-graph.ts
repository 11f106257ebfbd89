/** Finds the modules that an executable needs: those imported, and those run as workers. */

import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { builtInFeatures } from "../actors/features.ts";

/** The project's folder. */
export const PROJECT: string = dirname(dirname(fileURLToPath(import.meta.url)));

const COMMENT_LINE = /^\s*(\/\/|\/?\*)/;
const RESOLVE_CALL = /import\.meta\.resolve\("(\.[^"]+\.ts)"\)/g;

/** Paths relative to the project. */
export interface SourceGraph {
  readonly files: readonly string[];
  /** The modules that are named by `import.meta.resolve`, which no import reveals. */
  readonly workers: readonly string[];
}

/** Runs a program, and resolves with its stdout. Rejects with its stderr if it fails. */
export async function run(program: string, args: string[], cwd = PROJECT): Promise<string> {
  const result = await new Deno.Command(program, { args, cwd, env: { NO_COLOR: "1" } }).output();
  const decoder = new TextDecoder();
  if (result.success) return decoder.decode(result.stdout);
  throw new Error(`Cannot run "${program} ${args[0]}":\n${decoder.decode(result.stderr)}`);
}

/** Replaces the path in each `import.meta.resolve("./x.ts")` of a file's text. */
export function mapWorkerPaths(
  file: string,
  text: string,
  replace: (worker: string) => string,
): string {
  const replaceCall = (_call: string, path: string): string => {
    const worker = relative(PROJECT, resolve(PROJECT, dirname(file), path));
    return `import.meta.resolve(${JSON.stringify(replace(worker))})`;
  };
  return text
    .split("\n")
    .map((line) => COMMENT_LINE.test(line) ? line : line.replace(RESOLVE_CALL, replaceCall))
    .join("\n");
}

/** Follows imports and workers from mod.ts. `scratch` is a folder for a temporary file. */
export async function sourceGraph(scratch: string): Promise<SourceGraph> {
  const workers = new Set<string>();
  let files: string[];
  let known: number;
  do {
    known = workers.size;
    files = await importedFiles(["mod.ts", ...workers], scratch);
    for (const file of files.filter((name) => /\.tsx?$/.test(name))) {
      mapWorkerPaths(file, await Deno.readTextFile(join(PROJECT, file)), (worker) => {
        workers.add(worker);
        return worker;
      });
    }
  } while (workers.size > known);
  for (const { name, module } of builtInFeatures) {
    if (workers.has(relative(PROJECT, fileURLToPath(module)))) continue;
    throw new Error(
      `Cannot compile "${name}": its module must be import.meta.resolve("./FILE.ts")`,
    );
  }
  return { files, workers: [...workers] };
}

async function importedFiles(entries: readonly string[], scratch: string): Promise<string[]> {
  const root = join(scratch, "entries.js");
  const imports = entries.map((entry) => `import "${pathToFileURL(join(PROJECT, entry))}";`);
  await Deno.writeTextFile(root, imports.join("\n"));
  const info = await run(Deno.execPath(), ["info", "--json", "--config=deno.json", root]);
  const modules: { specifier: string; error?: string }[] = JSON.parse(info).modules;
  const broken = modules.find((module) => module.error);
  if (broken) throw new Error(`Cannot compile: ${broken.error}`);
  return modules
    .filter(({ specifier }) => specifier.startsWith("file:") && !specifier.endsWith("/entries.js"))
    .map(({ specifier }) => relative(PROJECT, fileURLToPath(specifier)));
}

/** The arguments of `deno` that compile the graph into a native executable. */
export function compileArguments({ workers }: SourceGraph, output: string): string[] {
  const included = workers.map((worker) => `--include=${worker}`);
  const flags = ["-A", "--no-check", "--exclude-unused-npm", `--output=${output}`];
  return ["compile", ...flags, ...included, "mod.ts"];
}
