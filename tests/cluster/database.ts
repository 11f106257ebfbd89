import assert from "node:assert/strict";
import { PostgresBackend } from "../../storage/postgresql/backend.ts";
import { NodeBackend } from "../../storage/postgresql/node-backend.ts";
import { NodeRows } from "../../storage/postgresql/node-rows.ts";
import { Transaction } from "../../storage/transaction.ts";
import { readAll, testBackend } from "../storage/backend-contract.ts";
import { until } from "../support/mod.ts";
import { services } from "./world.ts";

const newDatabase = async () => new URL(await services.postgresql.createDatabase());

async function openNode(url: URL, leaseMs = 60_000) {
  const rows = new NodeRows(url, leaseMs, new Map());
  await rows.prepare();
  const { node } = await rows.join({ host: "here", pid: 1, version: "0" });
  const backend = new NodeBackend(url, rows);
  const renew = (keep: string[] = [], claim: string[] = []) =>
    rows.renew({ phase: "serving", offers: [], keep, claim });
  return { node, backend, renew, [Symbol.asyncDispose]: () => backend.close() };
}

testBackend("a node's back end", async () => {
  const url = await newDatabase();
  return { open: async () => (await openNode(url)).backend, async [Symbol.asyncDispose]() {} };
});

Deno.test("a lease passes only with its node's row, and that node can no longer write", async () => {
  const url = await newDatabase();
  await using sleeper = await openNode(url, 1000);
  await using heir = await openNode(url, 1000);
  const [first] = (await sleeper.renew([], ["rooms"]))!.leases;
  await sleeper.backend.commit(new Map([["a", "1"]]));
  const second = await until(async () => {
    const { nodes, leases: [lease] } = (await heir.renew([], ["rooms"]))!;
    assert.equal(lease.node, nodes[0].id);
    return lease.node === heir.node && lease;
  });
  assert.ok(second.epoch > first.epoch);
  await assert.rejects(sleeper.backend.commit(new Map([["a", "2"]])), /lost its leases/);
  assert.equal(await sleeper.renew(["rooms"]), undefined);
  assert.deepEqual(await readAll(heir.backend), [["a", "1"]]);
});

Deno.test("two nodes never give out the same version", async () => {
  const url = await newDatabase();
  const versions = [];
  await using one = await openNode(url);
  await using other = await openNode(url);
  for (const { backend } of [one, other]) {
    const transaction = await Transaction.begin(backend);
    await transaction.add([["put", "table", "key", "1"]]);
    await transaction.flush();
    versions.push((await transaction.get("table", "key"))![1]);
  }
  assert.notEqual(versions[0], versions[1]);
});

Deno.test("a single server and a cluster keep each other out of one database", async () => {
  const url = await newDatabase();
  {
    await using _node = await openNode(url);
    await assert.rejects(PostgresBackend.open(url, "here"), /Another Tercet is using it/);
  }
  const single = await PostgresBackend.open(url, "here");
  const rows = new NodeRows(url, 1000, new Map());
  await assert.rejects(rows.prepare(), /no node of the cluster/);
  await Promise.all([rows.close(), single.close()]);
});
