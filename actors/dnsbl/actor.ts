import { serve } from "../contract/serve.ts";
import { dnsblCommands } from "./commands.ts";
import type { feature } from "./feature.ts";
import { loadFiles, refuseUnread } from "./files.ts";
import { screen, traitOf } from "./screening.ts";

serve<typeof feature>(async (context) => {
  const { settings, log } = context;
  let files = await loadFiles(settings, new Map(), log);
  // A reload that changes which files are read tries a worker out, which does not serve.
  if (!settings.server.serving) refuseUnread(files);
  for (const file of files.values()) {
    if (!file.networks) log.error("Cannot load a block list", { error: file.problem });
  }

  return {
    answers: { dnsblTrait: ({ jid }) => traitOf(context, jid) },
    listens: { accountRegistered: (account) => screen(context, files, account) },
    commands: dnsblCommands(context, () => files),
    async reload(next): Promise<() => void> {
      const loaded = await loadFiles(next, files, log);
      refuseUnread(loaded);
      return () => files = loaded;
    },
  };
});
