/** The shape of a command that runs in the CLI's own process. */

import type { Command, CommandInput } from "../actors/contract/mod.ts";
import type { ConfigSource } from "./config/load.ts";
import type { ControlRequest } from "./control/protocol.ts";

/** What a local command is called with. */
export interface LocalInput extends CommandInput {
  /** For `loadConfig`. Paths on the command line are relative to its `directory`. */
  readonly source: ConfigSource;
  /** Has the server, running or not, carry out a request. Resolves with the exit code. */
  submit(request: ControlRequest): Promise<number>;
}

/** Declared like a feature's command, and with its code. */
export interface LocalCommand extends Command {
  /** Returns the exit code, or nothing for 0. An `OperatorError` ends it with code 1. */
  run(input: LocalInput): Promise<number | void> | number | void;
}
