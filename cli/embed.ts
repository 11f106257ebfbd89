/** Runs a server inside another program. */

import { resolve } from "node:path";
import { OperatorError } from "../actors/contract/mod.ts";
import { builtInFeatures } from "../actors/features.ts";
import type { CommandResult, RunningServer, ServerOptions } from "./api.ts";
import { loadConfig } from "./config/load.ts";
import { Instance } from "./instance.ts";

/** See `startServer` in mod.ts. */
export async function startEmbedded(options: ServerOptions): Promise<RunningServer> {
  if (options.config && options.configFile !== undefined) {
    throw new OperatorError('Cannot start: give either "config" or "configFile", not both');
  }
  const loaded = await loadConfig({
    directory: resolve(options.directory ?? "."),
    features: [...builtInFeatures, ...options.features ?? []],
    file: options.configFile,
    settings: options.config,
  });
  const instance = await Instance.start(loaded, options.log);
  const stop = (): Promise<void> => instance.stop("The server is shutting down");
  return {
    get addresses() {
      return instance.server.addresses;
    },
    actors: () => instance.server.actors(),
    restartActor: (name) => instance.server.restartActor(name),
    reload: (config) => instance.reload(config),
    run: (argv) => runCaptured(argv, instance),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

async function runCaptured(argv: readonly string[], instance: Instance): Promise<CommandResult> {
  const { runProgram } = await import("./program.ts");
  const written = { stdout: "", stderr: "" };
  const output = (stream: keyof typeof written, line: string): void => {
    written[stream] += `${line}\n`;
  };
  const code = await runProgram(argv, {
    source: instance.loaded.source,
    columns: 80,
    output,
    readSecret: () => Promise.resolve(undefined),
    submit: (request) => instance.perform(request, output),
  });
  return { code, ...written };
}
