import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { DatabaseSync } from "node:sqlite";
import { Readable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { KvBackend } from "../../storage/kv/backend.ts";
import { DataDirectoryLocked, lockDataDirectory } from "../../storage/lock.ts";
import { readAll } from "./backend-contract.ts";
import { countKvKeys, quiet, seeded, tempFolder } from "./support.ts";
import { numberedWrites } from "./writer-process.ts";

const KILLS = Number(Deno.env.get("TERCET_KILLS") ?? 4);

function startWriter(path) {
  const script = `${import.meta.dirname}/writer-process.ts`;
  // With the signal ignored, a file size limit makes writes fail as a full disk does.
  const child = new Deno.Command("sh", {
    args: ["-c", 'trap "" XFSZ; exec "$@"', "sh", Deno.execPath(), "run", "-A", script, path],
    stdout: "piped",
  }).spawn();
  const lines = createInterface(Readable.fromWeb(child.stdout))[Symbol.asyncIterator]();
  let acknowledged = 0;
  const next = async () => {
    const { value } = await lines.next();
    acknowledged = Number(value) || acknowledged;
    return value;
  };
  return {
    async until(outcome) {
      for (let line; !outcome.test(line = await next());) assert.ok(line, "The writer ended");
    },
    async limitFiles(bytes) {
      const args = [`--pid=${child.pid}`, `--fsize=${bytes}:`];
      assert.ok((await new Deno.Command("prlimit", { args }).output()).success);
    },
    /** Resolves with the last commit that was acknowledged. */
    async kill() {
      child.kill("SIGKILL");
      while (await next());
      await child.status;
      return acknowledged;
    },
    [Symbol.asyncDispose]: () => child[Symbol.asyncDispose](),
  };
}

/** The database holds exactly the commits up to some one, and no chunk beyond theirs. */
async function verify(path, acknowledged, { tidy }) {
  const backend = await KvBackend.open(path, quiet);
  const last = Number(await backend.get("last"));
  assert.ok(last >= acknowledged, `${acknowledged} was acknowledged, but the last is ${last}`);
  const model = new Map();
  for (let number = 1; number <= last; number++) {
    for (const [key, value] of numberedWrites(number)) {
      value ? model.set(key, value) : model.delete(key);
    }
  }
  assert.deepEqual(new Map(await readAll(backend)), model);
  if (tidy) await backend.checkpoint();
  await backend.close();
  if (!tidy) return;
  const { chunk = 0, garbage, journal } = await countKvKeys(path);
  const bigValues = ["big0", "big1"].filter((key) => model.has(key)).length;
  assert.deepEqual([chunk, garbage, journal], [57 * bigValues, undefined, undefined]);
}

Deno.test("kill -9 loses nothing acknowledged, tears no commit and frees the lock", async () => {
  using folder = tempFolder();
  const random = seeded(1);
  for (let kill = 1; kill <= KILLS; kill++) {
    await using writer = startWriter(folder.path);
    await writer.until(/^\d*[27]$/);
    await assert.rejects(lockDataDirectory(folder.path), DataDirectoryLocked);
    await delay(random(150));
    const acknowledged = await writer.kill();
    using _lock = await lockDataDirectory(folder.path);
    await verify(folder.path, acknowledged, { tidy: kill === KILLS });
  }
});

Deno.test("a full disk fails commits, and they work again once there is room", async () => {
  using folder = tempFolder();
  await using writer = startWriter(folder.path);
  await writer.until(/^9$/);
  await writer.limitFiles(1_000_000);
  await writer.until(/failed/);
  await writer.until(/failed/);
  await writer.limitFiles("unlimited");
  await writer.until(/^\d*0$/);
  await verify(folder.path, await writer.kill(), { tidy: true });
});

Deno.test("a SQLite snapshot taken under load is a whole database", async () => {
  using folder = tempFolder();
  using copy = tempFolder();
  await using writer = startWriter(folder.path);
  await writer.until(/^15$/);
  using source = new DatabaseSync(`${folder.path}/kv.sqlite3`, { readOnly: true });
  source.prepare("VACUUM INTO ?").run(`${copy.path}/kv.sqlite3`);
  await writer.kill();
  await verify(copy.path, 15, { tidy: true });
});

Deno.test("the data directory is created for its owner alone", async () => {
  using folder = tempFolder();
  using _lock = await lockDataDirectory(`${folder.path}/data`);
  assert.equal((await Deno.stat(`${folder.path}/data`)).mode & 0o777, 0o700);
});
