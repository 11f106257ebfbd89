import { serve } from "../contract/serve.ts";
import { flagCommands } from "./commands.ts";
import type { feature } from "./feature.ts";
import { Ledger } from "./ledger.ts";

serve<typeof feature>((context) => {
  const ledger = new Ledger(context);
  return {
    answers: {
      addFlag: (request) => ledger.add(request, request.comment),
      removeFlag: (request) => ledger.remove(request),
      importFlags: ({ flags }) => ledger.import(flags),
    },
    listens: { accountRemoved: ({ jid }) => ledger.settled(jid) },
    commands: flagCommands(context, ledger),
  };
});
