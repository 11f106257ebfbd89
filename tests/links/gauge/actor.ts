import { type LinkEvent, listActors, routerCounters } from "../../../actors/contract/mod.ts";
import { serve } from "../../../actors/contract/serve.ts";
import { StanzaError } from "../../../xmpp/stanza.ts";
import type { gauge } from "./feature.ts";

serve<typeof gauge>((context) => {
  const events: LinkEvent[] = [];
  return {
    hooks: {
      leaving() {
        throw new StanzaError("forbidden", { text: "leaving" });
      },
      arriving({ origin }) {
        throw new StanzaError("forbidden", { text: `${origin.kind} ${origin.jid} ${origin.ip}` });
      },
    },
    listens: { linkChanged: (event) => void events.push(event) },
    commands: {
      async "gauge read"({ print }) {
        const counters = await context.call(routerCounters, {});
        print(JSON.stringify({ events, counters, actors: await context.call(listActors, {}) }));
      },
    },
  };
});
