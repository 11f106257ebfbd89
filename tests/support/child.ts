/** Tercet as a child process, started and controlled as an operator would. */

import type { LogRecord, LogSink } from "../../router/config.ts";
import type { Address, Backend } from "./backend.ts";
import { type CommandResult, readLines, runCommand, TERCET } from "./command.ts";
import { freePort } from "./ports.ts";
import type { ConfigInput, Site } from "./site.ts";
import { inTime } from "./wait.ts";

const LISTENERS = [
  "c2s",
  "c2s_direct_tls",
  "s2s",
  "s2s_direct_tls",
  "component",
  "http",
  "https",
] as const;
const START_TIMEOUT_MS = 60_000;

/** What a child's config needs: ports that are known in advance, and a log that parses. */
export function childDefaults(): ConfigInput {
  return {
    c2s_ports: [freePort()],
    c2s_direct_tls_ports: [freePort()],
    http_ports: [freePort()],
    log_format: "json",
  };
}

export async function startChild(site: Site, log: LogSink, tercet = TERCET): Promise<Backend> {
  const commandLine = (argv: string[]): string[] => [
    ...tercet,
    ...argv,
    ...["--config", site.configFile],
  ];
  const [program, ...args] = commandLine(["start"]);
  const process = new Deno.Command(program, {
    args,
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();

  const ready = Promise.withResolvers<"ready">();
  const startOutput: string[] = [];
  let started = false;
  const take = (line: string): void => {
    if (!started) startOutput.push(line);
    if (line.includes("Tercet is ready")) ready.resolve("ready");
    log(recordOf(line));
  };
  const output = [readLines(process.stdout, take), readLines(process.stderr, take)];
  let hasExited = false;
  const status = process.status.finally(() => hasExited = true);
  const exit = Promise.all(output).then(() => status);

  async function kill(): Promise<void> {
    if (!hasExited) process.kill("SIGKILL");
    await exit;
  }

  async function stop(): Promise<void> {
    if (!hasExited) process.kill("SIGTERM");
    const { code } = await inTime(exit, "the server to stop").finally(kill);
    if (code !== 0) throw new Error(`The server exited with code ${code}`);
  }

  const run = (argv: string[]): Promise<CommandResult> => runCommand(commandLine(argv));

  async function succeed(...argv: string[]): Promise<string> {
    const { code, stdout, stderr } = await run(argv);
    if (code !== 0) throw new Error(stderr.trim());
    return stdout;
  }

  const outcome = await inTime(Promise.race([ready.promise, exit]), "the start", START_TIMEOUT_MS)
    .catch(() => "late");
  if (outcome !== "ready") {
    await kill();
    throw new Error(`The server did not start:\n${startOutput.join("\n")}`);
  }
  started = true;
  return {
    addresses: addressesIn(site.config),
    pid: process.pid,
    actors: async () => JSON.parse(await succeed("actors", "--json")),
    isIdle: () => true,
    restartActor: async (name) => void await succeed("actors", "restart", name),
    reload: async () => void await succeed("reload"),
    run,
    stop,
    kill,
  };
}

function addressesIn(config: ConfigInput): Address[] {
  return LISTENERS.flatMap((listener) => {
    const ports = (config[`${listener}_ports`] ?? []) as number[];
    return ports.map((port) => ({ listener, hostname: "127.0.0.1", port }));
  });
}

/** A line that is not JSON is the greeting, or the runtime's report of a crash. */
function recordOf(line: string): LogRecord {
  if (!line.startsWith("{")) {
    const level = line.startsWith("error:") ? "error" : "info";
    return { time: Date.now(), level, source: "process", message: line, fields: {} };
  }
  const { time, level, source, message, fields, ...rest } = JSON.parse(line);
  return { time: new Date(time).getTime(), level, source, message, fields: fields ?? rest };
}
