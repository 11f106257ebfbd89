import { UnavailableError } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { rebuild, status } from "./commands.ts";
import type { feature } from "./feature.ts";
import { find } from "./finder.ts";
import { Indexer } from "./indexer.ts";
import type { SearchRequest } from "./messages.ts";
import { Upkeep } from "./upkeep.ts";

/** How long a search waits for the index before it makes do with what is there. */
const PATIENCE_MS = 5000;
const MAX_SEARCHES = 32;
const LOGS_AT_ONCE = 16;

serve<typeof feature>((context) => {
  const { store } = context;
  const indexer = new Indexer(store);
  const upkeep = new Upkeep(context, indexer);
  let searches = 0;
  upkeep.plan();

  async function catchUp({ logs }: SearchRequest): Promise<void> {
    await indexer.followChanges();
    for (let at = 0; at < logs.length; at += LOGS_AT_ONCE) {
      const some = logs.slice(at, at + LOGS_AT_ONCE);
      await Promise.all(some.map(({ logId }) => indexer.catchUp(logId)));
    }
  }

  return {
    answers: {
      async searchLogs(request) {
        if (searches >= MAX_SEARCHES) throw new UnavailableError("Too many searches are running");
        searches++;
        try {
          const indexing = !await finishesWithin(PATIENCE_MS, catchUp(request));
          return { ...await find(store, indexer, request), indexing };
        } finally {
          searches--;
        }
      },
    },
    listens: {
      roomLogGrew: (log) => upkeep.plan(log),
      roomLogChanged: ({ change }) => upkeep.plan(change),
      roomChanged: ({ jid, logId }) => upkeep.plan({ room: jid, logId }),
    },
    commands: {
      "search rebuild": (input) => rebuild({ store, indexer, upkeep }, input),
      "search status": (input) => status(store, input),
    },
    // New settings can publish or withdraw any room.
    reload: () => () => upkeep.plan(),
  };
});

function finishesWithin(milliseconds: number, work: Promise<void>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds, false);
    work.then(() => resolve(true), reject).finally(() => clearTimeout(timer));
  });
}
