import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ensurePackages } from "../../scripts/peers/mod.ts";
import { PROJECT, runCommand } from "../support/mod.ts";

const folder = Deno.makeTempDirSync({ prefix: "tercet-installed-" });
const bin = join(folder, "bin");
Deno.test.afterAll(() => Deno.removeSync(folder, { recursive: true }));

Deno.test("the installed executable works from any folder once the clone is gone", async () => {
  const clone = join(folder, "clone");
  const filter = (path: string) => !/\/(\.git|\.cache|data|dist)$/.test(path);
  cpSync(PROJECT, clone, { recursive: true, filter });
  const installed = await runCommand(
    [Deno.execPath(), "task", "install", "--offline", "--directory", bin],
    { cwd: clone, timeoutMs: 300_000 },
  );
  assert.equal(installed.code, 0, installed.stderr);
  Deno.removeSync(clone, { recursive: true });

  const tercet = (...argv: string[]) =>
    runCommand(["env", "-i", `HOME=${folder}`, `PATH=${bin}`, "tercet", ...argv], { cwd: folder });
  assert.equal((await tercet("init", "example.test")).code, 0);
  assert.equal(
    (await tercet("user", "add", "ann@example.test", "--password", "plum tree")).code,
    0,
  );
  assert.equal((await tercet("backup", "copy.gz")).code, 0);
  assert.equal((await tercet("restore", "--force", "copy.gz")).code, 0);
  assert.match((await tercet("user", "list")).stdout, /ann@example.test/);
});

Deno.test("systemd accepts the unit, and rates it as hardened", async () => {
  await ensurePackages(["systemd"]);
  const unit = join(folder, "tercet.service");
  const text = Deno.readTextFileSync(join(PROJECT, "deploy/tercet.service"));
  Deno.writeTextFileSync(unit, text.replaceAll("/usr/local/bin", bin));
  const verified = await runCommand(["systemd-analyze", "verify", unit]);
  assert.deepEqual(verified, { code: 0, stdout: "", stderr: "" });
  const rating = ["security", "--offline=true", "--threshold=25", unit];
  const rated = await runCommand(["systemd-analyze", ...rating]);
  assert.equal(rated.code, 0, rated.stdout + rated.stderr);
});
