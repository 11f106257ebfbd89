/** Rewrites the table of limits at the end of docs/guarantees.md from the declarations. */

import type { Option } from "../actors/contract/mod.ts";
import { MAX_OPEN_REQUESTS } from "../actors/contract/store-protocol.ts";
import { builtInFeatures } from "../actors/features.ts";
import { MAX_BLOCK_DEPTH } from "../actors/lib/braces.ts";
import { DEFAULT_STEP_LIMIT } from "../actors/lib/lua-pattern.ts";
import { MAX_QUERY_LENGTH, MAX_QUERY_PARTS } from "../actors/lib/search-query.ts";
import { MAX_ID_LENGTH } from "../actors/lib/timeline.ts";
import { MAX_DEPTH } from "../cli/moving/prosody/lua-data.ts";
import { coreOptions } from "../router/options.ts";

export const PAGE = new URL("../docs/guarantees.md", import.meta.url);

const MARK = "<!-- Written by scripts/limits.ts. -->\n<!-- deno-fmt-ignore -->\n";
/** The names of options that bound something. */
const LIMIT =
  /limit|(^|_)max_|^min_|_max$|_per_|quota|(?<!repeat_[a-z]+)_timeout|throttle|_rate$|_size$|_connections$|burst|period|hibernation/;

const FIXED: [part: string, value: number, meaning: string][] = [
  ["storage", MAX_OPEN_REQUESTS, "Unanswered requests of one feature"],
  ["archive", MAX_ID_LENGTH, "Characters in an archive id"],
  ["search", MAX_QUERY_LENGTH, "Characters in a query"],
  ["search", MAX_QUERY_PARTS, "Words and phrases in a query"],
  ["patterns", DEFAULT_STEP_LIMIT, "Steps in one match of a Lua pattern"],
  ["templates", MAX_BLOCK_DEPTH, "Nested blocks; deeper ones stay as written"],
  ["import", MAX_DEPTH, "Nested tables in a Lua data file"],
];

/** The page, with its table as it should be. */
export function withLimits(page: string): string {
  const rows = new Map<string, string[]>();
  for (
    const { name, options = {} } of [{ name: "core", options: coreOptions }, ...builtInFeatures]
  ) {
    for (const [key, option] of Object.entries<Option>(options)) {
      if (!LIMIT.test(key) || rows.has(key) || Array.isArray(option.default)) continue;
      rows.set(key, [name, `\`${key}\``, written(option.default), option.description]);
    }
  }
  const fixed = FIXED.map(([part, value, meaning]) => [part, "Fixed", written(value), meaning]);
  const heading = ["Part", "Option", "Default", "Meaning"];
  const table = [heading, heading.map(() => "---"), ...rows.values(), ...fixed];
  const lines = table.map((cells) => `| ${cells.join(" | ")} |\n`);
  return page.split(MARK)[0] + MARK + lines.join("");
}

function written(value: unknown): string {
  if (value === undefined) return "unset";
  if (typeof value === "number") return value.toLocaleString("en");
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .map(([key, item]) =>
      typeof item === "object" ? `${key} (${written(item)})` : `${key} ${written(item)}`
    )
    .join(", ");
}

if (import.meta.main) Deno.writeTextFileSync(PAGE, withLimits(Deno.readTextFileSync(PAGE)));
