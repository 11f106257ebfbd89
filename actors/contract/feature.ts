/** A feature's declaration: data that loads without the feature's code. */

import type { Element } from "../../xmpp/element.ts";
import type { Command } from "./commands.ts";
import type { Hook } from "./hooks.ts";
import type { Call, Topic } from "./messages.ts";
import type { Options, OptionValues } from "./options.ts";
import type { Domain } from "./settings.ts";
import type { Table } from "./store.ts";

/** What a worker may do beyond computing. The default is nothing. */
export interface Permissions {
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  /** Hosts, with or without a port, or `true` for any. */
  readonly net?: readonly string[] | true;
  readonly env?: readonly string[] | true;
  readonly sys?: readonly string[];
}

/** A disco identity. */
export interface Identity {
  readonly category: string;
  readonly type: string;
  readonly name?: string;
}

/** What a feature adds to the disco#info of some entity. */
export interface Advertisement {
  readonly identities?: readonly Identity[];
  readonly features?: readonly string[];
  /** Whole `jabber:x:data` forms. */
  readonly forms?: readonly Element[];
}

/** `service` is the feature's own service domain, and `room` any chat room. */
export type Advertised = "host" | "account" | "service" | "room";

/** A child of `<stream:features/>`. */
export interface StreamFeature {
  readonly when: "before-login" | "after-login";
  readonly element: Element;
  /** Offered only while the actor has named the host with `context.watch`. */
  readonly watched?: true;
}

/** A standard that a feature implements. */
export interface Standard {
  /** As in `XEP-0045` or `RFC 6121`. */
  readonly id: string;
  readonly title: string;
  readonly note?: string;
}

/** Facts about the installation that a declaration may need. */
export interface Installation {
  readonly dataPath: string;
  /** The folder of the config file. */
  readonly configPath: string;
  /** The addresses that a listener binds unless it has its own option. */
  readonly interfaces: readonly string[];
  readonly unlimitedNetworks: readonly string[];
}

/** Everything that the server knows about a feature without running it. */
export interface Feature<O extends Options = Options> {
  /** Also its name in `modules_enabled`, `tercet actors` and the logs. */
  readonly name: string;
  readonly summary: string;
  /** The worker's module, which calls `serve`: `import.meta.resolve("./actor.ts")`. */
  readonly module: string;
  readonly standards?: readonly Standard[];
  readonly options?: O;
  /** It is off unless `modules_enabled` names it. */
  readonly optIn?: boolean;
  /** Other names that `modules_enabled` and `modules_disabled` accept for it. */
  readonly aliases?: readonly string[];
  /** Whether it has anything to do on a domain with these options. Default: yes. */
  configured?(options: OptionValues<O>): boolean;
  /** Start with the server, not on first use. Needed for timers and for `watched` hooks. */
  readonly eager?: boolean;
  /** Like `eager`, but only with such server-wide options. */
  eagerIf?(options: OptionValues<O>): boolean;
  /** Like `eager`, but only if one of these tables holds a record. */
  readonly wakeFor?: readonly Table[];
  /**
   * In a cluster, each node runs a copy for its own clients, and every copy gets every event. Only
   * for a feature without tables or timers. Otherwise one node at a time runs the actor.
   */
  readonly everyNode?: boolean;
  /** Called for each domain that it is on; the worker gets the union. */
  permissions?(options: OptionValues<O>, installation: Installation): Permissions;
  /** It serves the domain `SUBDOMAIN.HOST` of each host. */
  readonly service?: { readonly subdomain: string };
  readonly hooks?: Readonly<Record<string, Hook>>;
  /** The calls that it answers. */
  readonly answers?: Readonly<Record<string, Call<unknown, unknown>>>;
  /** The calls that it may make. */
  readonly calls?: readonly Call<unknown, unknown>[];
  /** The events that it listens for. */
  readonly listens?: Readonly<Record<string, Topic<unknown>>>;
  /**
   * Mirror the router's sessions into `context.sessions`. A change among them starts the actor,
   * unless this is `while-running`.
   */
  readonly sessions?: boolean | "while-running";
  /** Its own tables. Only these can be written. */
  readonly tables?: readonly Table[];
  /** Other features' tables that it may read. */
  readonly reads?: readonly Table[];
  readonly commands?: Readonly<Record<string, Command>>;
  /**
   * HTTP paths that it serves, with everything below them; the longest match wins. `http_paths`
   * moves one by its key. The actor always sees the path declared here.
   */
  readonly http?: Readonly<Record<string, string>>;
  disco?(options: OptionValues<O>): Partial<Record<Advertised, Advertisement>>;
  /** `host` is the host that the stream is for. */
  streamFeatures?(options: OptionValues<O>, host?: Domain): readonly StreamFeature[];
}

/** Declares a feature, keeping the exact types that its actor is checked against. */
export function defineFeature<const F extends Feature<O>, O extends Options = Record<never, never>>(
  feature: F & Feature<O>,
): F {
  return feature;
}
