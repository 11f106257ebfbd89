import assert from "node:assert/strict";
import { join } from "node:path";
import { PROJECT, runCommand, spawnTestServer, TERCET, until } from "../support/mod.ts";

Deno.test("an operator's day: start, commands, reload, crash and stop", async (test) => {
  const dataPath = "too-long-for-a-socket-".repeat(6);
  await using server = await spawnTestServer({ config: { data_path: dataPath } });

  await test.step("start prints the addresses, and keeps its socket private", () => {
    assert.ok(server.logs.some(({ message }) => message === `  c2s  127.0.0.1:${server.port()}`));
    assert.equal(Deno.statSync(join(server.directory, dataPath, "run")).mode & 0o777, 0o700);
  });

  await test.step("a password is read from stdin", async () => {
    const added = await server.cliWithInput("pass word ü\r\n", "user", "add", "ann@localhost");
    assert.equal(added.code, 0, added.stderr);
    await using ann = await server.login("ann@localhost", "pass word ü");
    assert.equal(ann.bare, "ann@localhost");
  });

  await test.step("SIGHUP reloads, and a bad file changes nothing", async () => {
    const good = Deno.readTextFileSync(server.configFile);
    server.writeFile("tercet.toml", `admns = []\n${good}`);
    Deno.kill(server.pid, "SIGHUP");
    assert.match((await server.expectLog("Reload failed")).fields.error, /:1: .*"admns"/);
    server.writeFile("tercet.toml", `http_paths = { muc_log = "/logs" }\n${good}`);
    Deno.kill(server.pid, "SIGHUP");
    await until(async () => {
      const response = await server.fetch("/logs/");
      await response.body?.cancel();
      return response.ok;
    });
  });

  await test.step("after a crash, several commands at once work past the stale socket", async () => {
    await server.kill();
    const results = await Promise.all(
      ["bob", "eve"].map((name) => server.cli("user", "add", `${name}@localhost`, "long secret")),
    );
    for (const { code, stderr } of results) assert.equal(code, 0, stderr);
  });

  await test.step("SIGTERM closes streams with system-shutdown", async () => {
    await server.start();
    await using _bob = await server.login("bob@localhost", "long secret");
    await using eve = await server.login("eve@localhost", "long secret");
    await server.stop();
    await eve.stream.expectStreamError("system-shutdown");
  });
});

Deno.test("under deno task, paths are relative to where the command was typed", async () => {
  const typedIn = await Deno.makeTempDir();
  const env = { INIT_CWD: typedIn };
  const result = await runCommand([...TERCET, "start", "--config", "x.toml"], {
    cwd: PROJECT,
    env,
  });
  await Deno.remove(typedIn);
  const stderr = `Cannot read the config file "${typedIn}/x.toml": it does not exist\n`;
  assert.deepEqual(result, { code: 1, stdout: "", stderr });
});
