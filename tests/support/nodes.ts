/** A cluster of three in the test's process, which stands in for one server. */

import { cpSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import postgres from "postgres";
import { stringify } from "smol-toml";
import type { Feature } from "../../actors/contract/mod.ts";
import { type RunningServer, startServer } from "../../mod.ts";
import type { LogSink } from "../../router/config.ts";
import type { Backend } from "./backend.ts";
import type { ConfigInput, Site } from "./site.ts";
import { uniqueName } from "./names.ts";

const NODES = 3;
/** A loaded machine must not look like a dead node. */
const LEASE_SECONDS = 40;
const ROUND_TRIPS = 4;
const databases = new WeakMap<Site, string>();

/** `services` is the URL of a PostgreSQL database and that of NATS, with a space between. */
export async function startNodes(
  services: string,
  site: Site,
  log: LogSink,
  features?: Feature[],
): Promise<Backend> {
  const [postgresql, nats] = services.split(" ");
  const shared: ConfigInput = {
    storage: "postgresql",
    postgresql_url: databases.get(site) ?? await createDatabase(site, postgresql),
    nats_url: nats,
    cluster_lease_time: LEASE_SECONDS,
  };
  const dataOf = (node: number) => join(site.directory, node === 0 ? "data" : `data-${node}`);
  const fileOf = (node: number) => node === 0 ? site.configFile : `${dataOf(node)}.toml`;
  const writeConfigs = (): void => {
    for (let node = 0; node < NODES; node++) {
      const config = { ...site.config, ...shared, data_path: dataOf(node) };
      Deno.writeTextFileSync(fileOf(node), stringify(config));
    }
  };
  const start = (node: number) => startServer({ configFile: fileOf(node), features, log });

  writeConfigs();
  const nodes: RunningServer[] = [await start(0)];
  for (let node = 1; node < NODES; node++) {
    shareFiles(dataOf(0), dataOf(node));
    nodes.push(await start(node));
  }
  const { host: servers, username: user, password } = new URL(nats);
  const bus = await connect({ servers, user, pass: decodeURIComponent(password) });
  const haveNoJobs = () => nodes.every((node) => node.actors().every(({ queue }) => queue === 0));
  /** No queue shows what is on the bus, but it arrives ahead of later round trips. */
  const crossBus = async (): Promise<void> => {
    await setImmediate();
    await bus.flush();
  };
  let turn = 0;
  const next = (): RunningServer => nodes[turn++ % NODES];
  return {
    get addresses() {
      return next().addresses;
    },
    pid: Deno.pid,
    actors: () => Promise.resolve(next().actors()),
    async isIdle() {
      for (let trip = 0; trip < ROUND_TRIPS; trip++) {
        if (!haveNoJobs()) return false;
        await crossBus();
      }
      return haveNoJobs();
    },
    async spread() {
      for (let trip = 0; trip < ROUND_TRIPS; trip++) await crossBus();
    },
    restartActor: (name) => next().restartActor(name),
    reload() {
      writeConfigs();
      return next().reload();
    },
    run: (argv) => next().run(argv),
    stop: async () => void await Promise.all([bus.close(), ...nodes.map((node) => node.stop())]),
    kill: () => Promise.reject(new Error("Cannot kill this process: use spawnTestServer")),
  };
}

async function createDatabase(site: Site, postgresql: string): Promise<string> {
  const name = uniqueName("nodes");
  const sql = postgres(postgresql);
  await sql`create database ${sql(name)}`;
  await sql.end();
  databases.set(site, new URL(name, postgresql).href);
  return databases.get(site)!;
}

/** Gives a node the first one's certificates and its folder of uploads. */
function shareFiles(first: string, data: string): void {
  if (existsSync(data)) return;
  mkdirSync(data, { mode: 0o700 });
  mkdirSync(join(first, "uploads"), { recursive: true });
  symlinkSync(join(first, "uploads"), join(data, "uploads"));
  if (!existsSync(join(first, "certs"))) return;
  cpSync(join(first, "certs"), join(data, "certs"), { recursive: true });
}
