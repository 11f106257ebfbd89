import assert from "node:assert/strict";
import { createLogger } from "../../actors/contract/log.ts";
import { KvBackend } from "../../storage/kv/backend.ts";
import { readAll, testBackend } from "./backend-contract.ts";
import { countKvKeys, quiet, tempFolder } from "./support.ts";

testBackend("Deno KV", () => {
  const folder = tempFolder();
  const warnings = [];
  const log = createLogger(() => "warn", (_level, _message, fields) => warnings.push(fields));
  return Promise.resolve({
    open: () => KvBackend.open(folder.path, log, { size: 150_000, delayMs: 60_000 }),
    [Symbol.asyncDispose]() {
      folder[Symbol.dispose]();
      assert.deepEqual(warnings, []);
      return Promise.resolve();
    },
  });
});

Deno.test("deleting all records frees their pages and chunks", async () => {
  using folder = tempFolder();
  const backend = await KvBackend.open(folder.path, quiet);
  const writes = new Map();
  for (let n = 0; n < 3000; n++) writes.set(`key${n}`, "x".repeat(n % 500 ? 200 : 200_000));
  await backend.commit(writes);
  await backend.checkpoint();
  const full = await countKvKeys(folder.path);
  assert.equal(full.chunk, 6 * 7);
  assert.ok(full.page > 70 && full.page < 140, `${full.page} pages`);
  await backend.commit(new Map(writes.keys().map((key) => [key, undefined])));
  await backend.checkpoint();
  await backend.close();
  assert.deepEqual(await countKvKeys(folder.path), { layout: 1, page: 1 });
});

Deno.test("an earlier opener can no longer write", async () => {
  using folder = tempFolder();
  const stalled = await KvBackend.open(folder.path, quiet);
  await stalled.commit(new Map([["a", "1"]]));
  const current = await KvBackend.open(folder.path, quiet);
  await assert.rejects(stalled.commit(new Map([["b", "2"]])), /opened again/);
  assert.deepEqual(await readAll(current), [["a", "1"]]);
  await stalled.close();
  await current.close();
});
