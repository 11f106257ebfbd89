/** Programs that the interop tests need and Debian lacks, from conda-forge. */

import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PROJECT, runCommand } from "../../tests/support/command.ts";

const INSTALL_TIMEOUT_MS = 10 * 60_000;

/** Installs this exact version once, and returns the path of the program of the same name. */
export async function ensureCondaProgram(name: string, version: string): Promise<string> {
  const folder = join(PROJECT, ".cache", "conda", `${name}-${version}`);
  const prefix = join(folder, "prefix");
  const finished = join(folder, "finished");
  mkdirSync(folder, { recursive: true });
  using lock = await Deno.open(join(folder, "lock"), { create: true, write: true });
  await lock.lock(true);
  if (!existsSync(finished)) {
    rmSync(prefix, { recursive: true, force: true });
    await install(`${name}==${version}`, prefix);
    Deno.writeTextFileSync(finished, "");
  }
  return join(prefix, "bin", name);
}

async function install(pin: string, prefix: string): Promise<void> {
  const channel = ["--override-channels", "--channel", "conda-forge"];
  const { code, stderr } = await runCommand(
    ["micromamba", "create", "--yes", "--quiet", "--prefix", prefix, ...channel, pin],
    { timeoutMs: INSTALL_TIMEOUT_MS },
  ).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Error(`Cannot install "${pin}": this needs micromamba on the PATH`);
  });
  if (code !== 0) throw new Error(`Cannot install "${pin}": ${stderr.trim()}`);
}
