import { importEntries } from "../../../actors/archive/messages.ts";
import { serve } from "../../../actors/contract/serve.ts";
import { historyOf } from "../history.ts";
import type { feature } from "./feature.ts";

const ENTRIES_PER_CALL = 1000;

serve<typeof feature>((context) => ({
  commands: {
    async "demo fill"({ args: { room = "" } }) {
      const history = historyOf(room, Date.now());
      while (history.length > 0) {
        const entries = history.splice(0, ENTRIES_PER_CALL);
        await context.call(importEntries, { kind: "room", owner: room, entries });
      }
    },
  },
}));
