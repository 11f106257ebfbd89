import { child } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { serve } from "../contract/serve.ts";
import { Copier } from "./copier.ts";
import type { feature } from "./feature.ts";
import { CARBONS_NS } from "./namespaces.ts";
import { Subscribers } from "./subscribers.ts";

serve<typeof feature>((context) => {
  const subscribers = new Subscribers(context);
  const copier = new Copier(context, subscribers);
  return {
    hooks: {
      request({ stanza, from, to, target, origin }): void {
        if (origin.kind !== "client" || (target !== "self" && to !== origin.host)) {
          throw new StanzaError("not-allowed", {
            text: "A client can switch carbons only for itself",
          });
        }
        const enabled = child(stanza, "enable", CARBONS_NS) !== undefined;
        subscribers.set({ id: origin.id, jid: from }, enabled);
      },
      copy: (envelope, outcome) => copier.copy(envelope, outcome),
      copyHeadline: (envelope, outcome) => copier.copy(envelope, outcome),
    },
    answers: {
      inline({ jid, session, request }) {
        subscribers.set({ id: session, jid }, request.name === "enable");
        return {};
      },
    },
    sessionChanged: (change) => subscribers.follow(change),
  };
});
