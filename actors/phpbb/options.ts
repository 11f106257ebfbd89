/** Where the forum's database is. */

import { resolve } from "node:path";
import { option, type OptionType, optionTypes as types } from "../contract/mod.ts";
import type { OptionValues } from "../contract/options.ts";
import { authentication } from "../lib/authentication.ts";

const DEFAULT_PORTS = { MySQL: 3306, PostgreSQL: 5432, SQLite3: 0 };

/** It becomes part of the queries, so it cannot be just any text. */
const tablePrefix: OptionType<string> = {
  expected: 'letters, digits and "_"',
  parse: (raw) => typeof raw === "string" && /^\w*$/.test(raw) ? raw : undefined,
};

export const options = {
  authentication,
  sql: option(
    types.table({
      driver: types.oneOf("MySQL", "PostgreSQL", "SQLite3"),
      database: types.string,
      host: types.string,
      port: types.integer(1, 65535),
      username: types.string,
      password: types.string,
      table_prefix: tablePrefix,
      sessionid_as_password: types.boolean,
    }),
    { default: {}, description: 'The database of the forum, for authentication = "phpbb3"' },
  ),
};

type Written = OptionValues<typeof options>["sql"];

/** `sql` with its defaults. For SQLite, `database` is an absolute path. */
export type Source = Required<Written>;

export function sourceOf(sql: Written, dataPath: string): Source {
  const { driver = "SQLite3" } = sql;
  const database = driver === "SQLite3"
    ? resolve(dataPath, sql.database ?? "prosody.sqlite")
    : sql.database ?? "phpbb";
  return {
    host: "localhost",
    port: DEFAULT_PORTS[driver],
    username: "phpbb",
    password: "",
    table_prefix: "phpbb_",
    sessionid_as_password: false,
    ...sql,
    driver,
    database,
  };
}
