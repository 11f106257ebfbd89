import { OperatorError } from "../actors/contract/messages.ts";
import { serve } from "../actors/contract/serve.ts";
import type { feature } from "./feature.ts";
import { openStorage } from "./open.ts";

serve<typeof feature>(async ({ settings: { server, options }, log }) => {
  const storage = await openStorage({ dataPath: server.dataPath, options }, log);
  return {
    answers: {
      attachStore: ({ grant, port }) => storage.attach(grant, port),
      eraseRecords: ({ tables, jid }) => storage.erase(tables, jid),
      holdsRecords: ({ tables }) => storage.holdsRecords(tables),
      openSnapshot: () => storage.readers.open(),
      readSnapshot: ({ id }) => storage.readers.next(id),
      commitStatistics: () => storage.commitStatistics,
    },
    reload(next) {
      if (JSON.stringify(next.options) === JSON.stringify(options)) return;
      throw new OperatorError("Cannot change the storage settings without a restart");
    },
    stop: () => storage.close(),
  };
});
