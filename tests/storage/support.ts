import { createLogger } from "../../actors/contract/log.ts";
import { defineTable } from "../../actors/contract/store.ts";
import { StoreClient } from "../../actors/contract/store-client.ts";
import { openStorage } from "../../storage/open.ts";

export const quiet = createLogger(() => "error", () => {});
export const notes = defineTable<(string | number)[], unknown>("notes", "notes");
export const grant = { feature: "notes", tables: [notes], reads: [] };

export function tempFolder() {
  const path = Deno.makeTempDirSync({ prefix: "tercet-storage-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Whole numbers below a bound, the same for the same seed. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * bound);
  };
}

/** The storage service and a client of it, in this thread. */
export async function openStore(path: string, open = () => openStorage({ dataPath: path }, quiet)) {
  const clients: StoreClient[] = [];
  const service = await open();
  const connect = (granted) => {
    const { port1, port2 } = new MessageChannel();
    service.attach(granted, port1);
    const client = new StoreClient();
    client.attach(port2);
    clients.push(client);
    return client;
  };
  return {
    service,
    connect,
    store: connect(grant),
    async [Symbol.asyncDispose]() {
      await service.close();
      for (const client of clients) client.close();
    },
  };
}

/** How many keys of each kind the KV file in a folder has. */
export async function countKvKeys(folder: string) {
  using kv = await Deno.openKv(`${folder}/kv.sqlite3`);
  const counts: Record<string, number> = {};
  for await (const { key, value } of kv.list({ prefix: [] })) {
    if (!(value instanceof Uint8Array)) throw new Error(`${key} does not hold bytes`);
    counts[key[0]] = (counts[key[0]] ?? 0) + 1;
  }
  return counts;
}
