import { createApp } from "../../routes/app.ts";
import { roomDays } from "../archive/messages.ts";
import { serve } from "../contract/serve.ts";
import { roomDirectory } from "./directory.ts";
import type { feature } from "./feature.ts";

serve<typeof feature>((context) => {
  const app = createApp({
    rooms: roomDirectory(context),
    log: context.log,
    async checkHealth() {
      await context.store.scan(roomDays, { limit: 1 });
    },
  });
  return { http: (request, peer) => app.fetch(request, peer) };
});
