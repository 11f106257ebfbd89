import { serve } from "../../../actors/contract/serve.ts";
import { isInGroup, may, roleOf, type Standings } from "../../../actors/groups/messages.ts";
import { FlagCache } from "../../../actors/lib/flag-cache.ts";
import { child, childText, elements, xml } from "../../../xmpp/element.ts";
import { buildPage, readPaging } from "../../../xmpp/paging.ts";
import { payloadOf, StanzaError } from "../../../xmpp/stanza.ts";
import type { probe } from "./feature.ts";

const NS = "http://jabber.org/protocol/pubsub";
const PAGE = 2;

serve<typeof probe>((context) => {
  const heard: object[] = [];
  const flags = new FlagCache(context.store);
  const nodes: Record<string, string[]> = {};
  let standings: Standings | undefined;

  const orders = {
    call: ({ name, request }) => context.call({ name }, request),
    heard: () => heard.splice(0),
    flags: async ({ jid }) => Object.fromEntries(await flags.get(jid)),
    hold: (items) => Object.assign(nodes, items),
    notify({ from, node, change, id }) {
      const content = change === "purge"
        ? xml("purge", { node })
        : xml("items", { node }, xml(change, { id }));
      const event = xml("event", { xmlns: `${NS}#event` }, content);
      return context.route(xml("message", { from, to: "localhost" }, event));
    },
    standing({ domain = "localhost", jid, group, permission }) {
      const on = standings?.get(domain);
      return {
        member: isInGroup(on, jid, group),
        role: roleOf(on, jid),
        may: may(on, jid, permission),
      };
    },
  };

  return {
    hooks: {
      pubsub({ stanza, to }) {
        if (stanza.name === "message") return void heard.push({ bounced: stanza.attrs.type });
        const pubsub = payloadOf(stanza);
        const [{ name, attrs: { node } }] = elements(pubsub);
        const ids = nodes[`${to} ${node}`];
        if (!ids && to.startsWith("late@")) throw new StanzaError("item-not-found");
        if (name === "subscribe" || !child(pubsub, "items")) return;
        const start = (ids ?? []).indexOf(readPaging(pubsub)?.after ?? "") + 1;
        const page = (ids ?? []).slice(start, start + PAGE);
        const items = xml("items", { node }, page.map((id) => xml("item", { id })));
        return xml(
          "pubsub",
          { xmlns: NS },
          items,
          buildPage({ last: page.at(-1), count: ids?.length }),
        );
      },
    },
    answers: { vetoSpam: ({ stanza }) => childText(stanza, "thread") === "pardon" },
    listens: {
      flagChanged(change) {
        flags.apply(change);
        heard.push(change);
      },
      flagsImported: ({ jids }) => jids.forEach((jid) => flags.forget(jid)),
      standingsChanged: (next) => void (standings = next),
      spamBlocked: ({ stanza, origin, reason, action }) =>
        void heard.push({ id: stanza.attrs.id, origin: origin.kind, reason, action }),
    },
    commands: {
      async probe({ args, print }) {
        print(JSON.stringify(await orders[args.order](JSON.parse(args.json)) ?? null));
      },
    },
  };
});
