/** The parts of a cluster that need neither NATS nor PostgreSQL. */

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { JobQueue, Moved } from "../../router/cluster/job-queue.ts";
import { Link } from "../../router/cluster/link.ts";
import { NodeGone } from "../../router/cluster/peer.ts";
import { nodeFor } from "../../router/cluster/placement.ts";
import { seeded } from "../storage/support.ts";
import { PROJECT } from "../support/command.ts";

for (const seed of [1, 2, 3]) {
  Deno.test(`packets arrive once and in order over a bus that loses frames, seed ${seed}`, () => {
    const random = seeded(seed);
    const wires: Uint8Array[][] = [[], []];
    const sent: string[][] = [[], []];
    const received: string[][] = [[], []];
    let lossy = true;
    const links = [0, 1].map((end) => {
      const publish = (frame) => void (lossy && random(5) === 0 || wires[1 - end].push(frame));
      const deliver = (packet) => void received[end].push(Buffer.from(packet).toString());
      return new Link({ sender: end, frameLimit: 64, publish }, deliver);
    });
    const carry = (end: number) => wires[end].splice(0).forEach((it) => links[end].receive(it));
    for (let step = 0; step < 600; step++) {
      const end = random(2);
      if (random(4) === 0) links[end].tick();
      if (random(2) === 0) carry(end);
      sent[end].push(`${step}`.repeat(1 + random(60)));
      links[end].send(Buffer.from(sent[end].at(-1)!), {});
    }
    lossy = false;
    for (const end of [0, 1, 0, 1, 0, 1, 0, 1]) {
      carry(end);
      links[end].tick();
    }
    assert.deepEqual(received, sent.toReversed());
    assert.deepEqual(links.map((link) => [link.bytes, link.close()]), [[0, []], [0, []]]);
  });
}

Deno.test("when a node joins, keys move only to it, and about its share of them", () => {
  const nodes = [3, 7, 8, 12].map((id) => ({ id }));
  const keys = Array.from({ length: 4000 }, (_, index) => `key${index}`);
  const moved = keys.filter((key) => nodeFor(key, nodes) !== nodeFor(key, nodes.slice(0, 3)));
  assert.ok(moved.every((key) => nodeFor(key, nodes) === 12));
  assert.ok(moved.length > 900 && moved.length < 1100, `${moved.length} moved`);
});

function owner(epoch: number) {
  const jobs = [];
  const perform = (work) => new Promise((resolve, reject) => jobs.push({ work, resolve, reject }));
  return { epoch, perform, jobs };
}

const settled = () => new Promise((resolve) => setTimeout(resolve));

Deno.test("jobs keep their order when their actor moves", async () => {
  const [old, next] = [owner(1), owner(2)];
  let route = old;
  const queue = new JobQueue("test", () => route);
  const add = (key: string) => void queue.add({ kind: "event", key, payload: {} });
  ["a", "b"].forEach(add);
  route = next;
  add("c");
  assert.deepEqual(next.jobs, []);
  for (const { reject } of old.jobs.toReversed()) reject(new Moved());
  await settled();
  assert.deepEqual(next.jobs.map(({ work }) => work.key), ["a", "b", "c"]);
});

Deno.test("of the jobs in a dead node's hands, a room's message is not tried again", async () => {
  const [dead, next] = [owner(1), owner(2)];
  let route = dead;
  const queue = new JobQueue("test", () => route);
  const add = (type: string) =>
    queue.add({ kind: "handle", key: type, envelope: { stanza: { attrs: { type } } } });
  const [spoken] = [add("groupchat"), add("chat")];
  route = next;
  for (const { reject } of dead.jobs) reject(new NodeGone());
  await assert.rejects(spoken, NodeGone);
  await settled();
  assert.deepEqual(next.jobs.map(({ work }) => work.key), ["chat"]);
});

Deno.test("a single server imports nothing of the cluster's but types", () => {
  const root = join(PROJECT, "router");
  const sources = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts") && !name.startsWith("cluster/"));
  const imports = sources.flatMap((name) =>
    readFileSync(join(root, name), "utf8").match(/^import [^;]*"\S*(\/cluster\/|nats-io)\S*";/gm) ??
      []
  );
  assert.ok(imports.length > 0);
  assert.deepEqual(imports.filter((line) => !line.startsWith("import type ")), []);
});
