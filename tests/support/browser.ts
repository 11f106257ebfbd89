/** Debian's Chromium, for tests under tests/interop. */

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { ensurePackages } from "../../scripts/peers/packages.ts";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  // A page under test reaches nothing but loopback, whatever it links to.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** Starts the browser that `CHROMIUM` names, or the one on PATH. Take it with `await using`. */
export async function launchBrowser(): Promise<Browser> {
  const executablePath = Deno.env.get("CHROMIUM") ?? findOnPath() ?? await install();
  return await chromium.launch({ executablePath, args: FLAGS });
}

function findOnPath(): string | undefined {
  const folders = Deno.env.get("PATH")?.split(delimiter) ?? [];
  return folders.map((folder) => join(folder, "chromium")).find((path) => existsSync(path));
}

async function install(): Promise<string> {
  await ensurePackages(["chromium"]);
  return "/usr/bin/chromium";
}
