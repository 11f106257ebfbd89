import { auditOperation } from "../../routes/api/audit-operation.ts";
import { createApp } from "../../routes/app.ts";
import { roomDays } from "../archive/messages.ts";
import { serve } from "../contract/serve.ts";
import { roomDirectory } from "./directory.ts";
import type { feature } from "./feature.ts";
import { Watchers } from "./watchers.ts";

serve<typeof feature>((context) => {
  const watchers = new Watchers();
  const app = createApp({
    rooms: roomDirectory(context, watchers),
    log: context.log,
    version: context.settings.server.version,
    limits: () => context.options(),
    otherOperations: () =>
      context.settings.domains.some(({ features }) => features.includes("audit"))
        ? [auditOperation]
        : [],
    async checkHealth() {
      await context.store.scan(roomDays, { limit: 1 });
    },
  });
  const wake = ({ logId }: { logId: string }): void => watchers.wake(logId);
  return {
    http: (request, peer) => app.fetch(request, peer),
    listens: { roomLogAppended: wake, roomChanged: wake, roomDestroyed: wake },
  };
});
