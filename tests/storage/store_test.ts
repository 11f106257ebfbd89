import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { UnavailableError } from "../../actors/contract/messages.ts";
import { defineTable, put, remove, unchanged } from "../../actors/contract/store.ts";
import { encodeKey, encodeRange, tablePrefix } from "../../actors/contract/store-protocol.ts";
import { KvBackend } from "../../storage/kv/backend.ts";
import { StorageService } from "../../storage/service.ts";
import { Transaction } from "../../storage/transaction.ts";
import { grant, notes, openStore, quiet, seeded, tempFolder } from "./support.ts";

const secrets = defineTable("vault", "secrets");
const vault = { feature: "vault", tables: [secrets], reads: [] };
const keysOf = (entries) => entries.map((entry) => entry.key);

function compareParts(a, b) {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  if (typeof a === "number") return a < b ? -1 : a > b ? 1 : 0;
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function compareKeys(a, b) {
  for (let at = 0; at < Math.min(a.length, b.length); at++) {
    if (compareParts(a[at], b[at])) return compareParts(a[at], b[at]);
  }
  return a.length - b.length;
}

const startsWith = (key, prefix) => compareKeys(key.slice(0, prefix.length), prefix) === 0;

function select(model, { prefix, start, after, end, reverse, limit }) {
  const found = model.filter(({ key }) =>
    (!prefix || startsWith(key, prefix)) && (!start || compareKeys(key, start) >= 0) &&
    (!after || compareKeys(key, after) > 0 && !startsWith(key, after)) &&
    (!end || compareKeys(key, end) < 0)
  ).sort((a, b) => compareKeys(a.key, b.key));
  return (reverse ? found.reverse() : found).slice(0, limit);
}

/** A store whose back end counts its commits, and fails them on demand. */
async function watchedStore(path) {
  const disk = { commits: 0, full: false };
  const opened = await openStore(path, async () => {
    const backend = await KvBackend.open(path, quiet);
    const commit = backend.commit.bind(backend);
    backend.commit = (writes) => {
      disk.commits++;
      return disk.full ? Promise.reject(new Error("disk is full")) : commit(writes);
    };
    return new StorageService(await Transaction.begin(backend), quiet);
  });
  return { ...opened, disk };
}

Deno.test("requests that nobody waits for agree with a model, in the order made", async () => {
  using folder = tempFolder();
  const random = seeded(7);
  const numbers = [-Infinity, -1e300, -2, -1.5, 0, 5e-324, 1, 2, 256, 2 ** 53, Infinity];
  const strings = ["", "\0", "\n", "\x1e", "\x1f", " ", "a", "a\0", "ab", "~", "\x7f", "é"];
  const parts = [...numbers, ...strings, "\ufeff", "\uffff", "😀", "k".repeat(3000)];
  const someKey = (most) => Array.from({ length: random(most + 1) }, () => parts[random(27)]);
  const values = [null, 0, "", "a\nb", "\ud800", { a: [1, "é"] }, new Uint8Array([0, 10, 255])];
  const plain = (entries) => entries.map(({ key, value }) => ({ key, value }));
  let model = [];
  for (let opening = 0; opening < 3; opening++) {
    await using opened = await openStore(folder.path);
    const { store } = opened;
    const actual = [];
    const expected = [];
    for (let step = 0; step < 500; step++) {
      const key = someKey(3);
      const others = model.filter((entry) => compareKeys(entry.key, key) !== 0);
      const range = { reverse: random(2) === 0, limit: random(3) ? random(8) : undefined };
      for (const bound of ["prefix", "start", "after", "end"]) {
        if (random(4) === 0) range[bound] = someKey(2);
      }
      const choice = random(40);
      if (choice < 20) {
        const value = values[random(values.length)];
        actual.push(store.commit([choice < 17 ? put(notes, key, value) : remove(notes, key)]));
        expected.push(true);
        model = choice < 17 ? [...others, { key, value }] : others;
      } else if (choice < 28) {
        actual.push(store.get(notes, key));
        expected.push(model.find((entry) => !others.includes(entry))?.value);
      } else if (choice < 39) {
        actual.push(store.scan(notes, range).then(plain));
        expected.push(select(model, range));
      } else {
        const cleared = select(model, range);
        actual.push(store.clear(notes, range));
        expected.push(cleared.length);
        model = model.filter((entry) => !cleared.includes(entry));
      }
    }
    assert.deepEqual(await Promise.all(actual), expected);
  }
});

Deno.test("concurrent commits become one, and a failed check fails only its own", async () => {
  using folder = tempFolder();
  await using opened = await watchedStore(folder.path);
  const { store, disk } = opened;
  const claims = Array.from({ length: 100 }, (_, n) =>
    store.commit([
      put(notes, ["log", n], n),
      unchanged(notes, ["seat", n % 50], undefined),
      put(notes, ["seat", n % 50], n),
    ]));
  assert.deepEqual(await Promise.all(claims), claims.map((_, n) => n < 50));
  assert.equal(disk.commits, 1);
  assert.equal((await store.scan(notes, { prefix: ["log"] })).length, 50);
});

Deno.test("a version is never used again, even after deleting and reopening", async () => {
  using folder = tempFolder();
  const seen = [];
  for (let opening = 0; opening < 3; opening++) {
    await using opened = await openStore(folder.path);
    const { store } = opened;
    await store.commit([put(notes, ["a"], "same")]);
    for (const old of seen) assert.equal(await store.commit([unchanged(notes, ["a"], old)]), false);
    seen.push((await store.entry(notes, ["a"])).version);
    assert.ok(await store.commit([unchanged(notes, ["a"], seen.at(-1)), remove(notes, ["a"])]));
  }
});

Deno.test("long ranges are scanned, iterated and cleared whole and in order", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const { store } = opened;
  const keys = Array.from({ length: 2500 }, (_, n) => [n]);
  store.commit(keys.map((key) => put(notes, key, "x".repeat(key[0] < 3 ? 600_000 : 1))));
  assert.deepEqual(keysOf(await Array.fromAsync(store.iterate(notes))), keys);
  const newest = await Array.fromAsync(store.iterate(notes, { reverse: true, limit: 300 }));
  assert.deepEqual(keysOf(newest), keys.toReversed().slice(0, 300));
  const before = store.scan(notes);
  const cleared = store.clear(notes, { limit: 2499 });
  store.commit([put(notes, [2000], "later")]);
  assert.deepEqual(keysOf(await store.scan(notes)), [[2000], [2499]]);
  assert.deepEqual(keysOf(await before), keys);
  assert.equal(await cleared, 2499);
});

Deno.test("what cannot be stored is rejected with the reason", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const { store } = opened;
  await assert.rejects(store.get(notes, [NaN]), /Cannot use NaN in a key/);
  await assert.rejects(store.get(notes, ["\ud800"]), /well-formed/);
  await assert.rejects(store.commit([put(notes, ["a"], undefined)]), /type undefined/);
  await assert.rejects(store.scan(notes, { limit: -1 }), /use 0 or more/);
});

Deno.test("a feature writes its own tables, and reads those and its declared reads", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const { store, connect } = opened;
  await connect(vault).commit([put(secrets, ["a"], "secret")]);
  await assert.rejects(store.get(secrets, ["a"]), /Cannot read table "vault.secrets"/);
  await assert.rejects(store.scan(secrets), /Cannot read/);
  await assert.rejects(store.commit([unchanged(secrets, ["a"], undefined)]), /Cannot read/);
  await assert.rejects(store.commit([put(notes, [1], 1), put(secrets, [1], 1)]), /Cannot write/);
  assert.deepEqual(await store.scan(notes), []);

  const reader = connect({ feature: "reader", tables: [secrets], reads: [secrets] });
  await assert.rejects(reader.commit([remove(secrets, ["a"])]), /Cannot write/);
  await assert.rejects(reader.clear(secrets), /Cannot write/);
  assert.equal(await reader.get(secrets, ["a"]), "secret");
});

Deno.test("forged messages reach no other table and do not stop the service", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const owner = opened.connect(vault);
  await owner.commit([put(secrets, ["a"], "secret")]);
  const { port1, port2 } = new MessageChannel();
  opened.service.attach(grant, port1);
  const own = tablePrefix(notes);
  const target = tablePrefix(secrets) + encodeKey(["a"]);
  const everything = { ...encodeRange({}), end: "\xff\xff" };
  const forged = [
    null,
    ["drop"],
    ["get", "", target],
    ["scan", "", everything],
    ["scan", own, { ...everything, limit: -1 }],
    ["clear", own, null],
    ["commit", [null]],
    ["commit", [["put", own, "k"]]],
    ["commit", [["put", own, "k", `1\n${target}\n1 "forged"`]]],
    ["commit", [["remove", own, `k\n\n${target}`]]],
  ];
  const answered = new Promise((resolve) => port2.onmessage = (event) => resolve(event.data));
  port2.postMessage(42);
  port2.postMessage([null, ...[...forged, ["scan", own, everything]].entries()]);
  const replies = await answered;
  port2.close();
  assert.deepEqual(replies.slice(0, 10).map(([kind]) => kind), forged.map(() => "refused"));
  assert.deepEqual(replies[10], ["done", 10, { rows: [], more: false }]);
  assert.equal(await owner.get(secrets, ["a"]), "secret");
});

Deno.test("erasing an account spares addresses that start alike", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const keys = [["ann@a"], ["ann@a", 1], ["ann@a.org", 1], ["bob@a", "ann@a"]];
  await opened.store.commit(keys.map((key) => put(notes, key, 1)));
  await opened.service.erase([notes, secrets], "ann@a");
  assert.deepEqual(keysOf(await opened.store.scan(notes)), keys.slice(2));
});

Deno.test("no answer rests on a commit that failed", async () => {
  using folder = tempFolder();
  await using opened = await watchedStore(folder.path);
  const { store, disk } = opened;
  await store.commit([put(notes, ["old"], 1)]);
  disk.full = true;
  const [commit, dependent, unrelated, scan, clear] = await Promise.allSettled([
    store.commit([put(notes, ["new"], 2)]),
    store.get(notes, ["new"]),
    store.get(notes, ["old"]),
    store.scan(notes),
    store.clear(notes),
  ]);
  for (const { reason } of [commit, dependent, clear]) {
    assert.ok(reason instanceof UnavailableError);
  }
  assert.equal(unrelated.value, 1);
  assert.deepEqual(keysOf(scan.value), [["old"]]);
  disk.full = false;
  assert.equal(await store.clear(notes), 1);
});
