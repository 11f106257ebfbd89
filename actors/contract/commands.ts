/** CLI commands that run inside a feature's actor, whether or not the server is running. */

/** A positional argument. */
export interface CommandArgument {
  readonly name: string;
  readonly description: string;
  readonly optional?: boolean;
  /** It takes all remaining words, which arrive in `CommandInput.rest`. */
  readonly variadic?: boolean;
  /** If it is left out, the CLI takes `--NAME`, asks on the terminal or reads a line of stdin. */
  readonly secret?: boolean;
}

/** A `--name` or `--name VALUE` flag. */
export interface CommandFlag {
  readonly name: string;
  readonly description: string;
  /** What the help calls its value. Without it, the flag is a switch. */
  readonly value?: string;
  /** A switch that also has a `--no-name` form. */
  readonly negatable?: boolean;
}

/** A declared command. Its key in the feature is its words, as in `"user add"`. */
export interface Command {
  readonly description: string;
  readonly arguments?: readonly CommandArgument[];
  readonly flags?: readonly CommandFlag[];
  /** It changes something, so `commandRun` is emitted for it. */
  readonly changes?: boolean;
}

/** What a command was called with, and where its output goes. */
export interface CommandInput {
  readonly args: Readonly<Record<string, string | undefined>>;
  readonly rest: readonly string[];
  readonly flags: Readonly<Record<string, string | boolean | undefined>>;
  /** The width of the user's terminal. */
  readonly columns: number;
  /** Writes a line of data to stdout. Control characters other than tab and newline are escaped. */
  print(line: string): void;
  /** Writes a line of diagnostics to stderr. */
  warn(line: string): void;
}

/**
 * Runs a command, and returns its exit code or nothing for 0. An `OperatorError` ends it with
 * its message and code 1.
 */
export type CommandRunner = (input: CommandInput) => Promise<number | void> | number | void;
