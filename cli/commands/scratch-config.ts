/** Lets a command run the real features without touching the real data. */

import { sourceOf } from "../../actors/phpbb/options.ts";
import type { Config } from "../../router/config.ts";

type Options = Readonly<Record<string, unknown>>;

export interface Scratch extends AsyncDisposable {
  readonly config: Config;
}

/** The config with an empty database of its own, outside any cluster. Disposal deletes that. */
export async function scratchConfig(config: Config): Promise<Scratch> {
  // A forum's SQLite file is named relative to the real data directory.
  const keepingForum = <Given extends Options>(given: Given): Given =>
    given.sql ? { ...given, sql: sourceOf(given.sql, config.options.data_path) } : given;
  const data_path = await Deno.makeTempDir({ prefix: "tercet-scratch-" });
  const own = { data_path, storage: "internal", nats_url: undefined };
  const options = { ...keepingForum(config.options), ...own };
  const overrides = Object.fromEntries(
    Object.entries(config.overrides).map(([name, given]) => [name, keepingForum(given)]),
  );
  return {
    config: { ...config, options, overrides },
    [Symbol.asyncDispose]: () => Deno.remove(data_path, { recursive: true }),
  };
}
