import { serve } from "../contract/serve.ts";
import { describeNode, listCommands } from "./catalog.ts";
import type { feature } from "./feature.ts";
import { Runner } from "./runner.ts";

serve<typeof feature>((context) => {
  const runner = new Runner(context);
  return {
    hooks: {
      execute: (envelope, handling) => runner.execute(envelope, handling),
      list: (envelope) => listCommands(context, envelope),
      describe: (envelope) => describeNode(context, envelope),
    },
  };
});
