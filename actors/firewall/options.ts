import { resolve } from "node:path";
import {
  type Installation,
  option,
  type OptionType,
  optionTypes as types,
  type OptionValues,
  type Permissions,
} from "../contract/mod.ts";
import { countryFiles, countryOptions } from "../lib/country-options.ts";
import { parseScript, splitListDefinition } from "./language/syntax.ts";
import { readScript, type ScriptSource } from "./script-source.ts";

const script: OptionType<ScriptSource> = {
  expected: 'a path or "module:scripts/NAME.pfw"',
  parse: (raw, source) => typeof raw === "string" && raw ? readScript(raw, source) : undefined,
};

export const options = {
  firewall_scripts: option(types.list(script), {
    default: [],
    description: "Firewall scripts, in the order in which they run",
  }),
  firewall_shadow_scripts: option(types.list(script), {
    default: [],
    description: "Firewall scripts that see live traffic, and only report what they would do",
  }),
  firewall_multirate_cache_limit: option(types.integer(1), {
    default: 1000,
    description: "How many keys a rate tracks for `LIMIT … on`, unless it gives `(entries N)`",
  }),
  firewall_experimental_user_marks: option(types.boolean, {
    default: true,
    description: "Whether firewall rules read and set the marks of accounts",
  }),
  ...countryOptions,
};

export type FirewallOptions = OptionValues<typeof options>;

/** The live scripts, and then the shadow ones. */
export function allScripts(values: FirewallOptions): ScriptSource[] {
  return [...values.firewall_scripts, ...values.firewall_shadow_scripts];
}

/** It serves "checkcert: never", and looks for the system's certificates all the same. */
const FOR_NODE_HTTPS: Permissions = { sys: ["ca"], env: ["NODE_USE_SYSTEM_CA"] };

/** Just the files that the scripts name, and the network only if one of them has an HTTP list. */
export function permissions(values: FirewallOptions, { configPath }: Installation): Permissions {
  const sources = allScripts(values)
    .flatMap(({ text }) => parseScript(text).definitions)
    .filter(({ type }) => type === "LIST")
    .map(({ value }) => splitListDefinition(value).source);
  const files = sources
    .filter((source) => source.startsWith("file:"))
    .map((source) => resolve(configPath, source.slice("file:".length).trim()));
  return {
    read: [...files, ...countryFiles(values)],
    // A list may redirect to any host.
    net: sources.some((source) => /^https?:/.test(source)) || [],
    ...sources.some((source) => source.startsWith("https:")) && FOR_NODE_HTTPS,
  };
}
