/** Opens the database, for the actor or for a command that holds the data directory's lock. */

import type { Memory } from "../actors/contract/context.ts";
import { type Logger, messageOf } from "../actors/contract/log.ts";
import { OperatorError } from "../actors/contract/messages.ts";
import type { Backend } from "./backend.ts";
import { migrate } from "./migrations.ts";
import { type StorageOptions, urlOf } from "./options.ts";
import { databaseFolder } from "./paths.ts";
import type { NodeRows } from "./postgresql/node-rows.ts";
import { StorageService } from "./service.ts";
import { Transaction } from "./transaction.ts";

/** Where the records are. Without options, in the data directory. */
export interface Whereabouts {
  readonly dataPath: string;
  readonly options?: StorageOptions;
}

/** Creates or migrates the database as needed. Rejects with an `OperatorError`. */
export async function openStorage(where: Whereabouts, log: Logger): Promise<StorageService> {
  return await serveBackend(await openBackend(where, log), where, log);
}

/** The same for one node of a cluster. */
export async function openNodeStorage(
  where: Required<Whereabouts>,
  memory: Memory,
  log: Logger,
): Promise<{ storage: StorageService; rows: NodeRows }> {
  const { NodeBackend } = await import("./postgresql/node-backend.ts");
  const { NodeRows } = await import("./postgresql/node-rows.ts");
  const url = urlOf(where.options)!;
  const rows = new NodeRows(url, where.options.cluster_lease_time, memory);
  await rows.prepare().catch(async (error) => {
    await rows.close();
    throw refusal(where, error);
  });
  return { storage: await serveBackend(new NodeBackend(url, rows), where, log), rows };
}

async function serveBackend(
  backend: Backend,
  where: Whereabouts,
  log: Logger,
): Promise<StorageService> {
  try {
    await migrate(backend, log);
    return new StorageService(await Transaction.begin(backend), log);
  } catch (error) {
    await backend.close();
    throw refusal(where, error);
  }
}

/** Loads only the back end that is used. Rejects with an `OperatorError`. */
export async function openBackend(where: Whereabouts, log: Logger): Promise<Backend> {
  const { dataPath, options } = where;
  const url = options && urlOf(options);
  try {
    if (!url) {
      const { KvBackend } = await import("./kv/backend.ts");
      return await KvBackend.open(databaseFolder(dataPath), log);
    }
    if (options.storage === "couchdb") {
      const { CouchBackend } = await import("./couchdb/backend.ts");
      return await CouchBackend.open(url);
    }
    const { PostgresBackend } = await import("./postgresql/backend.ts");
    return await PostgresBackend.open(url, await installationId(dataPath));
  } catch (error) {
    throw refusal(where, error);
  }
}

/** The same for all openers that the lock of one data directory has let in. */
async function installationId(dataPath: string): Promise<string> {
  const bytes = new TextEncoder().encode(`${Deno.hostname()}\n${dataPath}`);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex().slice(0, 16);
}

/** Names the database, without any password. */
export function describe({ dataPath, options }: Whereabouts): string {
  const url = options && urlOf(options);
  return url ? `${url.protocol}//${url.host}${url.pathname}` : databaseFolder(dataPath);
}

function refusal(where: Whereabouts, error: unknown): OperatorError {
  return new OperatorError(`Cannot open the database in "${describe(where)}": ${messageOf(error)}`);
}
