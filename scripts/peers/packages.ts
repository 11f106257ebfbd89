/** Installs the Debian packages that the interop tests and the benchmark need. */

import { existsSync } from "node:fs";
import { runCommand } from "../../tests/support/command.ts";

/** Debian 12 has these only in its backports, at least from this version on. */
const BACKPORTED: Readonly<Record<string, string>> = {
  "prosody": "13",
  "prosody-modules": "0.0~hg2025",
};
const BACKPORTS = "bookworm-backports";
const BACKPORTS_LIST = "/etc/apt/sources.list.d/tercet-backports.list";
const SERVICE_POLICY = "/usr/sbin/policy-rc.d";
const APT_TIMEOUT_MS = 15 * 60_000;

let update: Promise<unknown> | undefined;

/** Installs those of `names` that are missing, without starting their services. */
export async function ensurePackages(names: readonly string[]): Promise<void> {
  if ((await missingOf(names)).length === 0) return;
  if (Deno.uid() !== 0) {
    const missing = (await missingOf(names)).join(" ");
    throw new Error(
      `Cannot install "${missing}": run this as root, or install them first with apt-get ` +
        `(on Debian 12, Prosody with -t ${BACKPORTS})`,
    );
  }
  // Test files may run side by side, and apt takes one caller at a time.
  using lock = await Deno.open("/var/lock/tercet-packages.lock", { create: true, write: true });
  await lock.lock(true);
  const missing = await missingOf(names);
  if (missing.length > 0) await install(missing);
  const left = await missingOf(names);
  if (left.length > 0) {
    throw new Error(`Cannot install "${left.join(" ")}": apt has no version that is new enough`);
  }
}

async function missingOf(names: readonly string[]): Promise<string[]> {
  const installed = await Promise.all(names.map(isInstalled));
  return names.filter((_, index) => !installed[index]);
}

async function isInstalled(name: string): Promise<boolean> {
  if (!existsSync("/usr/bin/dpkg-query")) {
    throw new Error(`Cannot look for the package "${name}": this needs a Debian system`);
  }
  const format = "${db:Status-Status} ${Version}";
  const { stdout } = await runCommand(["dpkg-query", "--show", "--showformat", format, name]);
  const [status, version] = stdout.split(" ");
  if (status !== "installed") return false;
  const least = BACKPORTED[name] ?? "0~";
  return (await runCommand(["dpkg", "--compare-versions", version, "ge", least])).code === 0;
}

async function install(names: string[]): Promise<void> {
  console.error(`Installing ${names.join(", ")}`);
  const isBookworm = Deno.readTextFileSync("/etc/os-release").includes("CODENAME=bookworm");
  if (isBookworm) await addBackports();
  // A source that is out of reach fails the update, but may be none that the install needs.
  await (update ??= apt("update").catch((error) => console.error(error.message)));
  const backported = names.filter((name) => isBookworm && name in BACKPORTED);
  const plain = names.filter((name) => !backported.includes(name));
  using _policy = forbidServices();
  const install = ["install", "--yes", "--no-install-recommends"];
  if (plain.length > 0) await apt(...install, ...plain);
  if (backported.length > 0) await apt(...install, "-t", BACKPORTS, "lua5.4", ...backported);
}

/** Takes the backports from the mirror that the machine already uses. */
async function addBackports(): Promise<void> {
  const format = ["--format", "$(RELEASE) $(REPO_URI)"];
  const targets = await apt("indextargets", "--no-release-info", ...format);
  const sources = targets.split("\n").map((line) => line.split(" "));
  if (sources.some(([release]) => release === BACKPORTS)) return;
  const mirror = sources.find(([release]) => release === "bookworm")?.[1];
  if (!mirror) throw new Error(`Cannot add "${BACKPORTS}": apt has no source for "bookworm"`);
  Deno.writeTextFileSync(BACKPORTS_LIST, `deb ${mirror} ${BACKPORTS} main\n`);
}

/** Has Debian's policy hook refuse every start, and then puts back what was there. */
function forbidServices(): Disposable {
  const saved = `${SERVICE_POLICY}.before-tercet`;
  if (existsSync(SERVICE_POLICY) && !existsSync(saved)) Deno.renameSync(SERVICE_POLICY, saved);
  Deno.writeTextFileSync(SERVICE_POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  return {
    [Symbol.dispose](): void {
      if (existsSync(saved)) Deno.renameSync(saved, SERVICE_POLICY);
      else Deno.removeSync(SERVICE_POLICY);
    },
  };
}

async function apt(...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await runCommand(
    ["apt-get", "-o", "DPkg::Lock::Timeout=300", ...args],
    { env: { DEBIAN_FRONTEND: "noninteractive" }, timeoutMs: APT_TIMEOUT_MS },
  );
  if (code !== 0) throw new Error(`Cannot run "apt-get ${args.join(" ")}": ${stderr.trim()}`);
  return stdout;
}
