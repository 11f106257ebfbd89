/** Large npm packages that only interop tests need. In deno.json, every start would fetch them. */

import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { PROJECT, runCommand } from "../../tests/support/command.ts";

const NPM_TIMEOUT_MS = 5 * 60_000;

/** Installs these exact versions once, and returns the `node_modules` folder that holds them. */
export async function ensureNpmPackages(versions: Record<string, string>): Promise<string> {
  const pins = Object.entries(versions).map(([name, version]) => `${name}@${version}`);
  const folder = join(PROJECT, ".cache", "npm", pins.join("+").replaceAll("/", "_"));
  const finished = join(folder, "finished");
  mkdirSync(folder, { recursive: true });
  using lock = await Deno.open(join(folder, "lock"), { create: true, write: true });
  await lock.lock(true);
  if (!existsSync(finished)) {
    const flags = ["--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund"];
    const { code, stderr } = await runCommand(["npm", "install", ...flags, ...pins], {
      timeoutMs: NPM_TIMEOUT_MS,
    });
    if (code !== 0) throw new Error(`Cannot install "${pins.join(" ")}": ${stderr.trim()}`);
    Deno.writeTextFileSync(finished, "");
  }
  return join(folder, "node_modules");
}
