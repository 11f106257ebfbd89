import assert from "node:assert/strict";
import { UnavailableError } from "../../actors/contract/messages.ts";
import { put, unchanged } from "../../actors/contract/store.ts";
import { StoreClient } from "../../actors/contract/store-client.ts";
import { MAX_OPEN_REQUESTS } from "../../actors/contract/store-protocol.ts";
import { feature } from "../../storage/feature.ts";
import { grant, notes, openStore, tempFolder } from "./support.ts";

async function startWorker(path, store) {
  const worker = new Worker(import.meta.resolve("./storage-worker.ts"), {
    type: "module",
    deno: { permissions: feature.permissions({ storage: "internal" }, { dataPath: path }) },
  });
  const ask = (message, transfer = []) =>
    new Promise((resolve) => {
      worker.onmessage = resolve;
      worker.postMessage(message, transfer);
    });
  const { port1, port2 } = new MessageChannel();
  await ask({ path, port: port1 }, [port1]);
  store.attach(port2);
  return { stop: () => ask({}).then(() => worker.terminate()), crash: () => worker.terminate() };
}

/** Attaches a port that takes requests and never answers, as that of a crashed actor does. */
function attachDeadPort(store) {
  const { port1, port2 } = new MessageChannel();
  port1.close();
  store.attach(port2);
}

Deno.test("across orderly restarts no request fails, is lost or is applied twice", async () => {
  using folder = tempFolder();
  const store = new StoreClient();
  let running = true;
  const writers = Array.from({ length: 20 }, async (_, writer) => {
    let count = 0;
    for (; running; count++) {
      const key = [writer, count];
      const created = store.commit([unchanged(notes, key, undefined), put(notes, key, count)]);
      assert.deepEqual(await Promise.all([created, store.get(notes, key)]), [true, count]);
    }
    return count;
  });
  let worker = await startWorker(folder.path, store);
  for (let restart = 0; restart < 4; restart++) {
    await store.get(notes, [0, 0]);
    await worker.stop();
    worker = await startWorker(folder.path, store);
  }
  running = false;
  const total = (await Promise.all(writers)).reduce((sum, count) => sum + count);
  assert.equal((await store.scan(notes)).length, total);

  worker.crash();
  const read = store.get(notes, [0, 0]);
  worker = await startWorker(folder.path, store);
  assert.equal(await read, 0);
  await worker.stop();
  store.close();
});

Deno.test("after a crash, only reads that follow all doubtful writes are repeated", async () => {
  using folder = tempFolder();
  await using opened = await openStore(folder.path);
  const store = new StoreClient();
  attachDeadPort(store);
  const requests = [store.get(notes, [1]), store.commit([put(notes, [1], 1)]), store.scan(notes)];
  const { port1, port2 } = new MessageChannel();
  opened.service.attach(grant, port1);
  store.attach(port2);
  requests.push(store.commit([put(notes, [2], 2)]));
  const [early, doubtful, late, unsent] = await Promise.allSettled(requests);
  assert.ok(early.reason instanceof UnavailableError);
  assert.ok(doubtful.reason instanceof UnavailableError);
  assert.deepEqual(late.value, []);
  assert.equal(unsent.value, true);
  store.close();
});

Deno.test("waiting for the storage is bounded in time and in number", async () => {
  const store = new StoreClient({ timeoutMs: 50 });
  await assert.rejects(store.get(notes, [1]), /no answer for 50 ms/);
  const waiting = Promise.allSettled(
    Array.from({ length: MAX_OPEN_REQUESTS }, () => store.commit([])),
  );
  await assert.rejects(store.get(notes, [1]), /50000 requests wait/);
  store.close();
  assert.ok((await waiting).every(({ reason }) => reason instanceof UnavailableError));
});
