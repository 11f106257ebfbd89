import assert from "node:assert/strict";
import { OperatorError } from "../../actors/contract/messages.ts";
import { KvBackend } from "../../storage/kv/backend.ts";
import { migrate } from "../../storage/migrations.ts";
import { openStorage } from "../../storage/open.ts";
import { databaseFolder } from "../../storage/paths.ts";
import { quiet, tempFolder } from "./support.ts";

const append = (text) => ({
  summary: `Append ${text}`,
  run: async (backend) => new Map([["word", await backend.get("word") + text]]),
});

Deno.test("migrations run once each, in order, and resume after a failure", async () => {
  using folder = tempFolder();
  const backend = await KvBackend.open(folder.path, quiet);
  await migrate(backend, quiet, []);
  await backend.commit(new Map([["word", "a"]]));
  const broken = { summary: "Fail", run: () => Promise.reject(new Error("interrupted")) };
  await assert.rejects(migrate(backend, quiet, [append("b"), broken]), /interrupted/);
  await migrate(backend, quiet, [append("b"), append("c")]);
  await migrate(backend, quiet, [append("b"), append("c")]);
  assert.equal(await backend.get("word"), "abc");
  await backend.close();
});

Deno.test("a database of a newer format or layout is refused", async () => {
  using folder = tempFolder();
  const refused = (pattern) =>
    assert.rejects(
      openStorage({ dataPath: folder.path }, quiet),
      (error) => error instanceof OperatorError && pattern.test(error.message),
    );
  const backend = await KvBackend.open(databaseFolder(folder.path), quiet);
  await migrate(backend, quiet, Array(98).fill(append("b")));
  await backend.close();
  await refused(/format version 99.*upgrade Tercet/);
  using kv = await Deno.openKv(`${databaseFolder(folder.path)}/kv.sqlite3`);
  await kv.set(["layout"], new TextEncoder().encode("99"));
  await refused(/layout version 99.*upgrade Tercet/);
});
