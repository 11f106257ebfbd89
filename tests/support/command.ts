/** Running programs, Tercet's own command line among them. */

import { fileURLToPath } from "node:url";

/** The project's folder. */
export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));

/** The command line that stands for `tercet`. */
export const TERCET = [Deno.execPath(), "run", "-A", "--no-check", `${PROJECT}mod.ts`];

const COMMAND_TIMEOUT_MS = 120_000;

export interface CommandResult {
  code: number;
  stdout: string;
  stderr: string;
}

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string>;
  stdin?: string;
  timeoutMs?: number;
}

/** Runs a program to its end, or until it has taken too long. */
export async function runCommand(
  [program, ...args]: readonly string[],
  { cwd, env, stdin, timeoutMs = COMMAND_TIMEOUT_MS }: CommandOptions = {},
): Promise<CommandResult> {
  const process = new Deno.Command(program, {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: stdin === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => process.kill("SIGKILL"), timeoutMs);
  // A program may exit without reading its input.
  const input = stdin !== undefined &&
    new Blob([stdin]).stream().pipeTo(process.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([process.output(), input]);
  clearTimeout(timer);
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** Hands each line of a program's output to `take`, until the output ends. */
export async function readLines(
  output: ReadableStream<Uint8Array<ArrayBuffer>>,
  take: (line: string) => void,
): Promise<void> {
  let rest = "";
  for await (const text of output.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    for (const line of lines) take(line);
  }
  if (rest !== "") take(rest);
}
