import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { put, remove } from "../../actors/contract/store.ts";
import { decodeKey } from "../../actors/contract/store-protocol.ts";
import { writeBackup } from "../../cli/backup/format.ts";
import { startTestServer } from "../support/mod.ts";
import { getSlot } from "../upload/dialogue.ts";
import { notes, openStore, seeded, tempFolder } from "./support.ts";

Deno.test("a snapshot shows one moment, whatever is written while it is read", async () => {
  using folder = tempFolder();
  await using storage = await openStore(folder.path);
  const { store, service: { readers } } = storage;
  const evens = Array.from({ length: 3500 }, (_, n) => 2 * n);
  await store.commit(evens.map((n) => put(notes, [n], "old")));
  const id = await readers.open();
  const random = seeded(3);
  const seen = [];
  for (let more = true; more;) {
    await store.commit(Array.from({ length: 400 }, () => {
      const key = [random(7100)];
      return random(2) ? put(notes, key, "new") : remove(notes, key);
    }));
    const batch = await readers.next(id);
    seen.push(...batch.pairs.filter(([key]) => !key.startsWith("!")));
    more = batch.more;
  }
  assert.deepEqual(seen.map(([key]) => decodeKey(key)[2]).sort((a, b) => a - b), evens);
  assert.ok(seen.every(([, value]) => value.endsWith('"old"')));
  await assert.rejects(readers.next(id), /Cannot read the snapshot/);
});

Deno.test("a backup of a running server restores, and a bad one changes nothing", async () => {
  await using server = await startTestServer();
  const ann = await server.account("ann");
  const picture = new Uint8Array(900_000).map((_, n) => n * 7);
  const slot = await getSlot(server, await server.login(ann.bare, ann.password), picture.length);
  assert.equal(await slot.put(picture), 201);
  server.writeFile("data/lost+found/scrap", "");
  const file = `${server.directory}/backup`;
  const refused = async (argv: string[], cause: RegExp) => {
    const { code, stderr } = await server.run(...argv);
    assert.equal(code, 1);
    assert.match(stderr, cause);
  };
  assert.equal((await server.run("backup", file)).code, 0);
  assert.equal(Deno.statSync(file).mode! & 0o777, 0o600);
  await refused(["backup", file], /it exists/);
  await refused(["restore", file], /stop that first/);
  Deno.symlinkSync(`${server.directory}/data`, `${server.directory}/link`);
  await refused(["backup", `${server.directory}/link/inside`], /in the data directory/);
  const { uid } = Deno;
  try {
    Deno.uid = () => uid() + 1;
    await refused(["restore", "--force", file], /run the command as that user/);
  } finally {
    Deno.uid = uid;
  }

  const bytes = Deno.readFileSync(file);
  const text = gunzipSync(bytes).toString();
  assert.ok(!text.includes("lost+found"));
  const spoilt = [
    [bytes.subarray(0, 200), /cut off/],
    [gzipSync(text.slice(0, text.lastIndexOf('["end"'))), /it is cut off/],
    [gzipSync(text.replace("ann", "eve")), /checksum is wrong/],
    [gzipSync("{}\n"), /not made by/],
    ["plain text", /no backup/],
  ] as const;
  for (const [content, cause] of spoilt) {
    server.writeFile("spoilt", content);
    await refused(["restore", "--force", `${server.directory}/spoilt`], cause);
  }
  await refused(["restore", `${server.directory}/absent`], /no such file/);
  await writeBackup(`${file}.escaping`, ReadableStream.from([[["file", "../outside"]]]));
  await refused(["restore", `${file}.escaping`], /is not allowed/);
  assert.ok(!existsSync(`${server.directory}/outside`));

  const bob = await server.account("bob");
  await server.stop();
  Deno.removeSync(`${server.directory}/data/uploads`, { recursive: true });
  assert.match((await server.cli("restore", file)).stderr, /it has records; --force/);
  assert.equal((await server.cli("restore", "--force", file)).code, 0);
  await server.start();
  await server.login(ann.bare, ann.password);
  await assert.rejects(server.login(bob.bare, bob.password));
  assert.deepEqual(await (await server.fetch(slot.path)).bytes(), picture);
});
