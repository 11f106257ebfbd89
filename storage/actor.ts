import { messageOf } from "../actors/contract/log.ts";
import { OperatorError, UnavailableError } from "../actors/contract/messages.ts";
import { serve } from "../actors/contract/serve.ts";
import type { feature } from "./feature.ts";
import { openNodeStorage, openStorage } from "./open.ts";

serve<typeof feature>(async ({ settings: { server, options }, log, memory }) => {
  const where = { dataPath: server.dataPath, options };
  // A command that finds no server running has the database to itself, or fails.
  const { storage, rows } = options.nats_url && server.serving
    ? await openNodeStorage(where, memory, log)
    : { storage: await openStorage(where, log), rows: undefined };
  return {
    answers: {
      attachStore: ({ grant, port }) => storage.attach(grant, port),
      eraseRecords: ({ tables, jid }) => storage.erase(tables, jid),
      holdsRecords: ({ tables }) => storage.holdsRecords(tables),
      openSnapshot: () => storage.readers.open(),
      readSnapshot: ({ id }) => storage.readers.next(id),
      commitStatistics: () => storage.commitStatistics,
      detachStore: ({ feature }) => storage.detach(feature),
      joinCluster: (facts) => rows!.join(facts).catch(unavailable),
      renewLeases: (heartbeat) => rows!.renew(heartbeat).catch(unavailable),
      isInCluster: () => rows!.exists().catch(unavailable),
      leaveCluster: () => rows!.leave().catch(unavailable),
    },
    reload(next) {
      if (JSON.stringify(next.options) === JSON.stringify(options)) return;
      throw new OperatorError("Cannot change the storage settings without a restart");
    },
    stop: () => storage.close(),
  };
});

/** An outage is no fault of the code, and the router logs it once. */
function unavailable(error: unknown): never {
  throw new UnavailableError(`Cannot use the database: ${messageOf(error)}`);
}
