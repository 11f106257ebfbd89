import { serve } from "../actors/contract/serve.ts";
import type { feature } from "./feature.ts";
import { openStorage } from "./open.ts";

serve<typeof feature>(async ({ settings, log }) => {
  const storage = await openStorage(settings.server.dataPath, log);
  return {
    answers: {
      attachStore: ({ grant, port }) => storage.attach(grant, port),
      eraseRecords: ({ tables, jid }) => storage.erase(tables, jid),
      holdsRecords: ({ tables }) => storage.holdsRecords(tables),
    },
    stop: () => storage.close(),
  };
});
