import { serve } from "../contract/serve.ts";
import { groupCommands } from "./commands.ts";
import { configuredStandings } from "./configured.ts";
import { Directory } from "./directory.ts";
import type { feature } from "./feature.ts";

serve<typeof feature>(async (context) => {
  const directory = new Directory(context, await configuredStandings(context.settings));
  // A restart may have brought new settings. A listener may be waiting for this start, so the
  // news is not awaited; if it fails, the actor crashes and its successor tries again.
  void directory.publish();

  return {
    answers: { readStandings: () => directory.read() },
    listens: { accountDeregistered: () => directory.publish() },
    commands: groupCommands(context, directory),
    async reload(next): Promise<() => void> {
      const configured = await configuredStandings(next);
      return () => {
        directory.configured = configured;
        void directory.publish();
      };
    },
  };
});
