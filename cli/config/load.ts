/** From a file, an object or nothing at all to a checked `Config`. */

import { dirname, resolve } from "node:path";
import { type Feature, OperatorError } from "../../actors/contract/mod.ts";
import type { Config } from "../../router/config.ts";
import { checkConfig, type Problem } from "./check.ts";

const DEFAULT_FILE = "tercet.toml";
const MOST_PROBLEMS_SHOWN = 20;

/** With no file, the server is for trying out: open to this machine, and closed to all others. */
const TRIAL_SETTINGS = {
  admins: ["admin@localhost"],
  interfaces: ["127.0.0.1"],
  s2s_ports: [],
  allow_registration: true,
  muc_room_locking: false,
  muc_room_default_public: true,
  muc_room_default_persistent: true,
  unlimited_networks: ["127.0.0.0/8", "::1"],
};

/** Where a configuration comes from. */
export interface ConfigSource {
  /** What `file`, and paths that are in no file, are relative to. */
  readonly directory: string;
  readonly features: readonly Feature[];
  /** It must exist. Default: `tercet.toml`, if that exists. */
  readonly file?: string;
  /** Stands in for the file's contents. */
  readonly settings?: object;
}

/** A checked configuration, and where to get it anew. */
export interface LoadedConfig {
  readonly config: Config;
  /** It names the file that was found, so a reload fails if that is gone, and opens nothing up. */
  readonly source: ConfigSource;
  /** There was no file, and no settings. */
  readonly trial: boolean;
}

/** Rejects with an `OperatorError` that has one line for each mistake. */
export async function loadConfig(source: ConfigSource): Promise<LoadedConfig> {
  const file = resolve(source.directory, source.file ?? DEFAULT_FILE);
  if (!source.settings && (source.file !== undefined || await isPresent(file))) {
    const config = await loadFile(file, source.features);
    return { config, source: { ...source, file }, trial: false };
  }
  const settings = { ...source.settings ?? TRIAL_SETTINGS };
  const { config, problems } = checkConfig(settings, source.features, dirname(file));
  if (problems.length > 0) throw refusal(problems, () => "");
  return { config, source, trial: !source.settings };
}

async function loadFile(file: string, features: readonly Feature[]): Promise<Config> {
  const { findLines, readTomlFile } = await import("./toml.ts");
  const { text, table } = await readTomlFile(file);
  const { config, problems } = checkConfig(table, features, dirname(file));
  if (problems.length === 0) return config;
  const lines = findLines(text, problems.slice(0, MOST_PROBLEMS_SHOWN).map(({ path }) => path));
  throw refusal(problems, (index) => lines[index] ? `${file}:${lines[index]}: ` : `${file}: `);
}

/** A dangling link or an unreadable folder counts as present, so that reading it complains. */
async function isPresent(file: string): Promise<boolean> {
  try {
    await Deno.lstat(file);
    return true;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}

function refusal(problems: readonly Problem[], placeOf: (index: number) => string): OperatorError {
  const shown = problems.slice(0, MOST_PROBLEMS_SHOWN);
  const lines = shown.map(({ message }, index) => placeOf(index) + message);
  if (problems.length > shown.length) lines.push(`And ${problems.length - shown.length} more`);
  return new OperatorError(lines.join("\n"));
}
