/** The types of the API for running a server from code. */

import type { ActorStatus, Feature } from "../actors/contract/mod.ts";
import type { LogSink } from "../router/config.ts";

/** How to start a server. With neither `config` nor `configFile`, it does as `tercet start`. */
export interface ServerOptions {
  /** The same keys and values as in the TOML file. */
  readonly config?: object;
  /** A TOML file, in place of `config`. */
  readonly configFile?: string;
  /** What `configFile`, and the paths in `config`, are relative to. Default: the current folder. */
  readonly directory?: string;
  /** Added to the built-in features. */
  readonly features?: readonly Feature[];
  /** Takes the log records, which otherwise go to stderr. */
  readonly log?: LogSink;
}

/** An open port. */
export interface ListenerAddress {
  /** As in `c2s`, `c2s_direct_tls`, `http` or `https`. */
  readonly listener: string;
  readonly hostname: string;
  /** The real one, also where the configuration says 0. */
  readonly port: number;
}

/** What a command wrote, and its exit code. */
export interface CommandResult {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A server in this process. `await using` stops it. */
export interface RunningServer extends AsyncDisposable {
  readonly addresses: readonly ListenerAddress[];
  /** What `tercet actors` shows. */
  actors(): ActorStatus[];
  /** Resolves once the actor serves again. */
  restartActor(name: string): Promise<void>;
  /** Applies a whole new `config`, or reads the file again. If it rejects, nothing has changed. */
  reload(config?: object): Promise<void>;
  /** Runs a command, as in `["user", "list"]`. It never asks for input. */
  run(argv: readonly string[]): Promise<CommandResult>;
  /** Closes all streams with `system-shutdown`, flushes, and frees the ports and the data. */
  stop(): Promise<void>;
}
