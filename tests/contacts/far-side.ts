import { drop } from "../../actors/contract/mod.ts";
import { serve } from "../../actors/contract/serve.ts";
import { directedPresenceOf, sendPresence } from "../../actors/presence/messages.ts";
import { cancelSubscription } from "../../actors/roster/messages.ts";
import { elements, text, withAttrs, xml } from "../../xmpp/element.ts";
import { bareOf, localOf } from "../../xmpp/jid.ts";
import type { farSide } from "./dialogue.ts";

serve<typeof farSide>((context) => {
  const events: { account: string; event: object }[] = [];
  let stall: { owner: string; over: PromiseWithResolvers<void> } | undefined;

  function perform(name: string, json: string): unknown {
    const request = JSON.parse(json);
    if (name === "cancel") return context.call(cancelSubscription, request);
    if (name === "show") return context.call(sendPresence, request);
    if (name === "directed") return context.call(directedPresenceOf, request);
    if (name === "censor") return context.watch(request.owner);
    if (name === "stall") return void (stall = { ...request, over: Promise.withResolvers() });
    if (name === "resume") return stall?.over.resolve();
    return events.filter(({ account }) => account === request.owner).map(({ event }) => event);
  }

  return {
    hooks: {
      presence({ stanza, from, to }) {
        events.push({ account: bareOf(to), event: { type: stanza.attrs.type, from } });
        const address = { from: "far.localhost", to: `${localOf(to)}@localhost`, type: "headline" };
        context.send(xml("message", address, xml("seen", { xmlns: "urn:test" }, stanza)));
      },
      async order({ stanza, from }) {
        const [order] = elements(stanza);
        if (order.name === "send") {
          const sender = `${localOf(from)}@far.localhost`;
          return await context.route(withAttrs(elements(order)[0], { from: sender }));
        }
        const answer = await perform(order.name, text(order));
        return xml("answer", { xmlns: "urn:test" }, JSON.stringify(answer ?? null));
      },
      censor: () => drop(),
    },
    listens: {
      async rosterChanged(event) {
        events.push({ account: event.owner, event });
        if (event.owner === stall?.owner) await stall.over.promise;
      },
      directedPresenceChanged: (event) => void events.push({ account: bareOf(event.from), event }),
    },
  };
});
