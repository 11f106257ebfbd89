/** What a test server needs of a running Tercet, and the form that runs in the test's process. */

import type { Feature } from "../../actors/contract/mod.ts";
import { type RunningServer, startServer } from "../../mod.ts";
import type { LogSink } from "../../router/config.ts";
import type { CommandResult } from "./command.ts";
import type { Site } from "./site.ts";

export type Address = RunningServer["addresses"][number];
export type ActorStatus = Awaited<ReturnType<RunningServer["actors"]>>[number];

export interface Backend {
  readonly addresses: readonly Address[];
  readonly pid: number;
  actors(): Promise<ActorStatus[]>;
  /** Whether no actor has a job, as far as that can be seen. */
  isIdle(): boolean | Promise<boolean>;
  /** In a cluster: resolves once what the nodes have told each other has crossed the bus. */
  spread?(): Promise<void>;
  restartActor(name: string): Promise<void>;
  reload(): Promise<void>;
  run(argv: string[]): Promise<CommandResult>;
  stop(): Promise<void>;
  kill(): Promise<void>;
}

export async function startInProcess(
  site: Site,
  log: LogSink,
  features?: Feature[],
): Promise<Backend> {
  const server = await startServer({ configFile: site.configFile, features, log });
  return {
    addresses: server.addresses,
    pid: Deno.pid,
    actors: () => Promise.resolve(server.actors()),
    isIdle: () => server.actors().every((actor) => actor.queue === 0),
    restartActor: (name) => server.restartActor(name),
    reload: () => server.reload(),
    run: (argv) => server.run(argv),
    stop: () => server.stop(),
    kill: () => Promise.reject(new Error("Cannot kill this process: use spawnTestServer")),
  };
}
