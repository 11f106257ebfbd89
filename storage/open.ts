/** Opens the database, for the actor or for a command that holds the data directory's lock. */

import { type Logger, messageOf } from "../actors/contract/log.ts";
import { OperatorError } from "../actors/contract/messages.ts";
import type { Backend } from "./backend.ts";
import { KvBackend } from "./kv/backend.ts";
import { migrate } from "./migrations.ts";
import { databaseFolder } from "./paths.ts";
import { StorageService } from "./service.ts";
import { Transaction } from "./transaction.ts";

/** Creates or migrates the database as needed. Rejects with an `OperatorError`. */
export async function openStorage(dataPath: string, log: Logger): Promise<StorageService> {
  const folder = databaseFolder(dataPath);
  let backend: Backend | undefined;
  try {
    backend = await KvBackend.open(folder, log);
    await migrate(backend, log);
    return new StorageService(await Transaction.begin(backend), log);
  } catch (error) {
    await backend?.close();
    throw new OperatorError(`Cannot open the database in "${folder}": ${messageOf(error)}`);
  }
}
