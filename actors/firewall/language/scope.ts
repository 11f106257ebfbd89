/** What the compiler of one line can refer to. */

import type { LuaPattern } from "../../lib/lua-pattern.ts";
import type { FirewallOptions } from "../options.ts";
import type { List } from "./lists.ts";
import type { Chain, CountryOf, Facts, Place } from "./model.ts";
import type { Path } from "./paths.ts";
import type { Rate } from "./rates.ts";
import { ScriptError } from "./syntax.ts";

/** Gives the plain data that had this key before the last reload, or else new data. */
export type Keep = <State>(key: string, create: () => State) => State;

/** The entries of a list, which their source may replace at any time. */
export interface Entries {
  readonly entries: ReadonlySet<string>;
}

export interface HttpListRequest {
  readonly url: string;
  /** 0 to fetch it once. */
  readonly ttlSeconds: number;
  readonly pattern?: string;
  readonly verify: boolean;
}

/** Where lists come from. */
export interface ListSources {
  /** `undefined` if the file does not exist. */
  file(path: string): Entries | undefined;
  /** A new `version` of the script makes a new request. */
  http(request: HttpListRequest, version: string): Entries;
  pubsub(domain: string, service: string, node: string): Entries;
}

/** All that compiling needs besides the scripts. */
export interface Environment {
  readonly options: FirewallOptions;
  readonly sources: ListSources;
  readonly keep: Keep;
  /** Absent without a database. */
  readonly countryOf?: CountryOf;
  warn(message: string): void;
}

export type Zone = (jid: string, facts: Facts) => boolean;

/** The definitions of one type. */
export class Names<Value> extends Map<string, Value> {
  constructor(private readonly type: string) {
    super();
  }

  require(name: string): Value {
    const value = this.get(name);
    if (value !== undefined) return value;
    throw new ScriptError(
      `Cannot find "${name}": define it with "%${this.type} ${name}: …" here or in an earlier script`,
    );
  }
}

/** What the scripts of one domain have defined so far. */
export class Definitions {
  readonly zones = new Names<Zone>("ZONE");
  readonly rates = new Names<Rate>("RATE");
  readonly searches = new Names<Path>("SEARCH");
  readonly patterns = new Names<LuaPattern>("PATTERN");
  readonly lists = new Names<List>("LIST");
  readonly chains = new Map<string, Chain>();

  /** Later scripts add their sections to the same chain. */
  chain(name: string): Chain {
    const chain = this.chains.get(name) ?? [];
    this.chains.set(name, chain);
    return chain;
  }
}

export interface Scope {
  readonly environment: Environment;
  readonly defined: Definitions;
  readonly domain: string;
  /** Changes whenever the script does. */
  readonly version: string;
  /** Where the rule or definition begins. */
  readonly place: Place;
  warn(message: string): void;
}

/** The compilers of the conditions, or of the actions, by name. */
export type Compilers<Compiled> = Readonly<
  Record<string, (value: string, scope: Scope) => Compiled>
>;

/** The value of a line that cannot do without one. */
export function required(value: string): string {
  if (value.trim() !== "") return value.trim();
  throw new ScriptError('Cannot leave out the value: write "CONDITION: value" or "ACTION=value"');
}
