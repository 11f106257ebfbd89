import { messageOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { describeService } from "../lib/service-disco.ts";
import { Disk } from "./disk.ts";
import { type feature, uploadFolder } from "./feature.ts";
import { FileServer } from "./http.ts";
import { Ledger } from "./ledger.ts";
import { giveSlot } from "./slots.ts";

const SWEEP_INTERVAL_MS = 600_000;

serve<typeof feature>(async (context) => {
  const disk = new Disk(uploadFolder(context.settings.server));
  const ledger = new Ledger(context, disk);
  const server = new FileServer(context, ledger, disk);

  function sweep(): void {
    ledger.sweep().catch((error) => {
      context.log.warn("Cannot delete expired files", { error: messageOf(error) });
    });
  }

  if (context.settings.server.serving) {
    await ledger.load();
    sweep();
    setInterval(sweep, SWEEP_INTERVAL_MS);
  }

  return {
    hooks: {
      disco: (envelope) => describeService(context.domain(envelope.to), envelope),
      request: (envelope) => giveSlot(context, ledger, envelope),
    },
    listens: { accountRemoved: ({ jid }) => ledger.removeAccount(jid) },
    http: (request) => server.serve(request),
    reload: () => sweep,
  };
});
