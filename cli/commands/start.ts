/** `tercet start`: the server as a process, steered by signals. */

import { messageOf } from "../../actors/contract/mod.ts";
import { banner } from "../banner.ts";
import { type ConfigSource, loadConfig } from "../config/load.ts";
import { EXIT_FAILURE } from "../errors.ts";
import { Instance } from "../instance.ts";
import type { LocalCommand } from "../local-command.ts";

/** A wrapper such as npx passes on the Ctrl-C that the terminal has already sent us. */
const SAME_SIGNAL_MS = 1000;

export const start: LocalCommand = {
  description: "Run the server until it gets SIGTERM or SIGINT",
  run: ({ source, print }) => serveUntilSignalled(source, print),
};

/** Resolves once the server has stopped. A signal during the start takes effect after it. */
export async function serveUntilSignalled(
  source: ConfigSource,
  print: (line: string) => void,
): Promise<void> {
  const started = Promise.withResolvers<Instance>();
  const signalled = Promise.withResolvers<void>();
  let firstSignalAt: number | undefined;
  const stop = (): void => {
    firstSignalAt ??= performance.now();
    if (performance.now() - firstSignalAt > SAME_SIGNAL_MS) Deno.exit(EXIT_FAILURE);
    signalled.resolve();
  };
  using _terminate = onSignal("SIGTERM", stop);
  using _interrupt = onSignal("SIGINT", stop);
  using _hangUp = onSignal("SIGHUP", () => void started.promise.then(reloadOrLog));

  const instance = await Instance.start(await loadConfig(source));
  try {
    started.resolve(instance);
    print(banner(instance.loaded, instance.server));
    await signalled.promise;
  } finally {
    await instance.stop("The server is shutting down");
  }
}

function onSignal(signal: Deno.Signal, listener: () => void): Disposable {
  Deno.addSignalListener(signal, listener);
  return { [Symbol.dispose]: () => Deno.removeSignalListener(signal, listener) };
}

async function reloadOrLog(instance: Instance): Promise<void> {
  try {
    await instance.reload();
  } catch (error) {
    instance.log({
      time: Date.now(),
      level: "error",
      source: "router",
      message: "Reload failed; the old configuration stays in force",
      fields: { error: messageOf(error) },
    });
  }
}
