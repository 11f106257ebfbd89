/** A checked configuration, as the router takes it. */

import type { Feature, LogFields, LogLevel } from "../actors/contract/mod.ts";
import type { CoreOptions } from "./options.ts";

/** The parsed values of the core's and all features' options, by name. */
export type OptionSet = CoreOptions & Readonly<Record<string, unknown>>;

/** All that a server is started with. */
export interface Config {
  /** Every known feature, on or off. */
  readonly features: readonly Feature[];
  readonly version: string;
  /** The folder that relative paths were resolved in. */
  readonly configPath: string;
  /** The top of the file, with defaults filled in. */
  readonly options: OptionSet;
  /** What each `[host."NAME"]` sets, and no more. A service inherits from its host. */
  readonly overrides: Readonly<Record<string, Partial<OptionSet>>>;
}

/** One line of the log. */
export interface LogRecord {
  /** In Unix milliseconds. */
  readonly time: number;
  readonly level: LogLevel;
  /** `router`, or an actor's name. */
  readonly source: string;
  readonly message: string;
  readonly fields: LogFields;
}

/** Takes the records at or above `log_level`. */
export type LogSink = (record: LogRecord) => void;
