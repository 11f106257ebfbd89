import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename, join } from "node:path";
import { builtInFeatures } from "../../actors/features.ts";
import { VERSION } from "../../cli/version.ts";
import { compileArguments, sourceGraph } from "../../scripts/compile-graph.ts";
import { PROJECT, runCommand, spawnTestServer } from "../support/mod.ts";

const folder = Deno.makeTempDirSync({ prefix: "tercet compiled " });
Deno.test.afterAll(() => Deno.removeSync(folder, { recursive: true }));

Deno.test("the self-extracting file serves a chat, with no Deno and no source", async () => {
  const file = join(folder, "tercet");
  const built = await runCommand(
    [Deno.execPath(), "task", "compile", "--offline", "--output", file],
    { cwd: PROJECT, timeoutMs: 300_000 },
  );
  assert.match(built.stdout, /self-extracting/, built.stderr);
  const home = join(folder, "home");
  Deno.mkdirSync(home);
  const command = ["env", "-i", "-C", home, `HOME=${home}`, "PATH=/nonexistent", file];

  const firstRuns = await Promise.all([1, 2, 3].map(() => runCommand([...command, "--version"])));
  for (const run of firstRuns) {
    assert.deepEqual(run, { code: 0, stdout: `${VERSION}\n`, stderr: "" });
  }
  const cache = join(home, ".cache/tercet");
  assert.equal(Deno.statSync(cache).mode & 0o777, 0o700);
  const builds = [...Deno.readDirSync(cache)];
  assert.equal(builds.length, 1);
  for (const { name, isFile } of Deno.readDirSync(join(cache, builds[0].name))) {
    if (!isFile || !name.endsWith(".js")) continue;
    const code = Deno.readTextFileSync(join(cache, builds[0].name, name));
    assert.ok(!code.includes(`file://${PROJECT}`), `${name} refers to the source tree`);
  }

  await using server = await spawnTestServer({
    command,
    config: { firewall_scripts: ["module:scripts/spam-blocking.pfw"] },
  });
  await using ann = await server.user("ann");
  await using bob = await server.user("bob");
  ann.send(`<message to="${bob.jid}" type="chat"><body>Hi</body></message>`);
  await bob.expect(`<message from="${ann.jid}"><body>Hi</body></message>`);
  ann.send(`<message to="${bob.bare}"><body>Buy</body></message>`);
  await ann.expect(`<message type="error"><error type="modify"/></message>`);
  assert.match(await (await server.fetch("/api/rooms")).text(), /"rooms"/);
  for (const { name } of await server.actors()) await server.restartActor(name);
  assert.deepEqual((await server.actors()).filter(({ state }) => state !== "running"), []);
});

Deno.test("the self-extracting file refuses a cache that is a link", async () => {
  Deno.mkdirSync(join(folder, "planted"));
  Deno.symlinkSync(join(folder, "home"), join(folder, "planted/tercet"));
  const env = { TERCET_CACHE_DIR: join(folder, "planted") };
  const { code, stderr } = await runCommand([join(folder, "tercet"), "--version"], { env });
  assert.equal(code, 1);
  assert.match(stderr, /is not a folder that this user owns/);
});

Deno.test("deno compile embeds every feature's worker, and no test package", async () => {
  const args = compileArguments(await sourceGraph(folder), join(folder, "native"));
  // With Deno standing in for denort nothing is downloaded, but the result cannot be run.
  const { code, stdout, stderr } = await runCommand([Deno.execPath(), ...args], {
    cwd: PROJECT,
    env: { DENORT_BIN: Deno.execPath() },
  });
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stdout + stderr, /playwright|fast-check/);
  const binary = Buffer.from(Deno.readFileSync(join(folder, "native")));
  assert.ok(binary.includes('"smol-toml"') && !binary.includes('"name": "playwright-core"'));
  for (const { name, module } of builtInFeatures) {
    assert.ok(binary.includes(Deno.readFileSync(new URL(module))), `${name}: ${basename(module)}`);
  }
});
