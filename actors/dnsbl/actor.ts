import { serve } from "../contract/serve.ts";
import { dnsblCommands } from "./commands.ts";
import type { feature } from "./feature.ts";
import { loadFiles } from "./files.ts";
import { screen, traitOf } from "./screening.ts";

serve<typeof feature>(async (context) => {
  let files = await loadFiles(context.settings, new Map(), context.log);

  return {
    answers: { dnsblTrait: ({ jid }) => traitOf(context, jid) },
    listens: { accountRegistered: (account) => screen(context, files, account) },
    commands: dnsblCommands(context, () => files),
    async reload(next): Promise<() => void> {
      const loaded = await loadFiles(next, files, context.log);
      return () => files = loaded;
    },
  };
});
