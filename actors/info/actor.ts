import { domainOf } from "../../xmpp/jid.ts";
import { serve } from "../contract/serve.ts";
import { capsInfo, discoInfo, discoItems } from "./disco.ts";
import { entityTime, softwareVersion, uptime } from "./facts.ts";
import type { feature } from "./feature.ts";

serve<typeof feature>((context) => ({
  hooks: {
    discoInfo: (envelope) => discoInfo(context, envelope),
    capsInfo: (envelope) => capsInfo(context, envelope),
    discoItems: (envelope) => discoItems(context, envelope),
    ping: () => undefined,
    version: ({ to }) =>
      softwareVersion(context.settings.server, context.options(domainOf(to)).hide_os_type),
    time: () => entityTime(new Date()),
    uptime: () => uptime(context.settings.server),
  },
}));
