/** The part of the configuration that an actor is given. */

import type { Advertised, Advertisement, Installation } from "./feature.ts";
import type { LogLevel } from "./log.ts";

/** A domain that this server answers for. */
export interface Domain {
  readonly name: string;
  readonly kind: "host" | "service" | "component";
  /** The host that it belongs to; for a host, itself. */
  readonly host: string;
  /** The feature that serves it, for a service. */
  readonly servedBy?: string;
  /** The features that are on here. */
  readonly features: readonly string[];
  /** Bare JIDs. */
  readonly admins: readonly string[];
  /** The public URL of each declared HTTP path, by its key, without a final slash. */
  readonly urls: Readonly<Record<string, string>>;
  /** What the features that are on here declare under `disco`, merged. */
  readonly advertised: Readonly<Record<Advertised, Required<Advertisement>>>;
}

/** Facts about the running server. */
export interface ServerFacts extends Installation {
  readonly version: string;
  /** The `admins` at the top of the config file, without those that a host adds. */
  readonly admins: readonly string[];
  /** In Unix milliseconds. */
  readonly startedAt: number;
  /** False while a CLI command runs with the server stopped: start no timers, send nothing. */
  readonly serving: boolean;
  readonly logLevel: LogLevel;
}

/** What an actor is started with, and given anew on a reload. */
export interface Settings<Values = Readonly<Record<string, unknown>>> {
  readonly server: ServerFacts;
  readonly domains: readonly Domain[];
  /** The feature's options as set at the top of the config file. */
  readonly options: Values;
  /** The same for each domain, with its `[host."NAME"]` overrides. */
  readonly optionsByDomain: Readonly<Record<string, Values>>;
}
