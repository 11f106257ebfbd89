import { serve } from "../../../actors/contract/serve.ts";
import { xml } from "../../../xmpp/element.ts";
import type { feature } from "./feature.ts";

serve<typeof feature>((context) => ({
  hooks: {
    async echo({ to }) {
      await new Promise((resolve) => setTimeout(resolve, 200));
      context.send(xml("message", { from: "localhost", to }, xml("body", {}, "Late")));
    },
    complain: () => context.log.error("Complaint"),
  },
}));
