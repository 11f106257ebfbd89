/** PostgreSQL, NATS, and three nodes that are processes of their own. */

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import type { NodeStatus } from "../../actors/contract/cluster.ts";
import { Nats } from "../databases/nats.ts";
import { Postgresql } from "../databases/postgresql.ts";
import { type Client, freePort, TestServer, uniqueName, until } from "../support/mod.ts";
import { Cable } from "./cable.ts";

export const GATEWAY = "gateway.localhost";
export const SECRET = "the gateway's secret";
/** Failovers wait for a lease to run out, and then for workers to start. */
export const FAILOVER_MS = 90_000;

/** What an outage may make a node say. */
const OUTAGE_ERRORS = [
  "Lost the connection to NATS",
  "Cannot renew the leases",
  "The database failed",
  "The others have taken over",
  /Actor failed to start.*database/,
];

export const services = {} as { postgresql: Postgresql; nats: Nats };
export const nodes: TestServer[] = [];
/** Each node's way to NATS. */
export const cables = new Map<TestServer, Cable>();

export async function launchServices(): Promise<void> {
  // Far below a stanza's limit, so that large ones have to be split.
  [services.postgresql, services.nats] = await Promise.all([
    Postgresql.launch(),
    Nats.launch("max_payload: 16384"),
  ]);
}

export async function clusterConfig() {
  const postgresql_url = await services.postgresql.createDatabase();
  return { storage: "postgresql", postgresql_url, nats_url: services.nats.url };
}

/** Starts all three at the same moment, on an empty database. */
export async function startNodes(): Promise<void> {
  const shared = { ...await clusterConfig(), host: { [GATEWAY]: { component_secret: SECRET } } };
  const uploads = `${services.nats.directory}/uploads`;
  mkdirSync(uploads);
  for (const _ of [1, 2, 3]) {
    const cable = await Cable.lay(services.nats.port);
    const nats_url = shared.nats_url.replace(/\d+$/, `${cable.port}`);
    const config = { ...shared, nats_url, component_ports: [freePort()] };
    const node = new TestServer({ config, allowErrors: OUTAGE_ERRORS }, true);
    mkdirSync(`${node.directory}/data`, { mode: 0o700 });
    symlinkSync(uploads, `${node.directory}/data/uploads`);
    nodes.push(node);
    cables.set(node, cable);
  }
  await Promise.all(nodes.map((node) => node.start()));
}

export async function stopNodes(): Promise<void> {
  const outcomes = await Promise.allSettled(nodes.splice(0).map((it) => it[Symbol.asyncDispose]()));
  for (const cable of cables.values()) cable[Symbol.dispose]();
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

export async function statusAt(node: TestServer): Promise<NodeStatus[]> {
  const { code, stdout, stderr } = await node.cli("cluster", "status", "--json");
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

/** Waits until all three serve, and returns the one that owns the actor. */
export async function ownerOf(actor: string): Promise<TestServer> {
  const { pid } = await until(
    async () => {
      const rows = await statusAt(nodes[0]).catch(() => []);
      const serving = rows.filter(({ phase, reachable }) => phase === "serving" && reachable);
      return serving.length === nodes.length && rows.find(({ owns }) => owns.includes(actor));
    },
    `an owner of ${actor}`,
    FAILOVER_MS,
  );
  return nodes.find((node) => node.pid === pid)!;
}

/** A fresh account that is online at this node. */
export async function userAt(node: TestServer, name = "user"): Promise<Client> {
  const username = uniqueName(name);
  await using stream = await node.connect();
  await stream.secure();
  await stream.register(username, "a password");
  const client = await node.login(`${username}@localhost`, "a password");
  await client.goOnline();
  return client;
}

export const chat = (to: string, body: string) =>
  `<message to="${to}" type="chat" id="${body.slice(0, 40)}"><body>${body}</body></message>`;
export const saying = (body: string) => `<message><body>${body}</body></message>`;
