import { serve } from "../../../actors/contract/serve.ts";
import type { listener } from "./feature.ts";

serve<typeof listener>(({ log }) => ({
  listens: {
    ruleEvent: ({ name, domain, stanza }) => log.info(`Heard ${name} ${domain} ${stanza.attrs.id}`),
  },
}));
