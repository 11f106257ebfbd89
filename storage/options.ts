/** Which database holds the records. */

import { clusterOptions } from "../actors/contract/cluster.ts";
import { OperatorError, option, type OptionType, optionTypes } from "../actors/contract/mod.ts";
import { OptionError, type OptionValues } from "../actors/contract/options.ts";

/** Unlike other options' errors, this one leaves the value out: it may hold a password. */
function databaseUrl(example: string, ...schemes: string[]): OptionType<string> {
  const expected = `a URL such as "${example}"`;
  return {
    expected,
    parse(raw) {
      const url = typeof raw === "string" ? URL.parse(raw) : null;
      const isWhole = url && url.hostname !== "" && url.pathname.length > 1;
      if (isWhole && schemes.includes(url.protocol)) return url.href;
      throw new OptionError(`must be ${expected}`);
    },
  };
}

export const options = {
  storage: option(optionTypes.oneOf("internal", "couchdb", "postgresql"), {
    default: "internal",
    description: 'Where records are kept; "internal" is Deno KV in the data directory',
    serverWide: true,
  }),
  couchdb_url: option(databaseUrl("http://db.example.org:5984/xmpp", "http:", "https:"), {
    description: 'An existing database, for storage = "couchdb"',
    serverWide: true,
  }),
  postgresql_url: option(
    databaseUrl("postgres://tercet@db.example.org/tercet", "postgres:", "postgresql:"),
    { description: 'An existing database, for storage = "postgresql"', serverWide: true },
  ),
  ...clusterOptions,
};

export type StorageOptions = OptionValues<typeof options>;

/** The URL of a database that is not the internal one. */
export function urlOf(options: StorageOptions): URL | undefined {
  if (options.nats_url && options.storage !== "postgresql") {
    throw new OperatorError('Cannot use nats_url: a cluster needs storage = "postgresql"');
  }
  if (options.storage === "internal") return undefined;
  const key = `${options.storage}_url` as const;
  const url = options[key];
  if (url) return new URL(url);
  throw new OperatorError(`Cannot use storage = "${options.storage}": set ${key} too`);
}
