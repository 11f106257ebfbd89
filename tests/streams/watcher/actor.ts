import { serve } from "../../../actors/contract/serve.ts";
import { childText, xml } from "../../../xmpp/element.ts";
import type { feature } from "./feature.ts";

serve<typeof feature>(() => {
  const events: { jid: string; text: string }[] = [];
  return {
    answers: {
      inline: ({ jid, request }) => ({ result: xml("done", { xmlns: request.ns, jid }) }),
    },
    listens: {
      hibernated: ({ jid }) => void events.push({ jid, text: "hibernated" }),
      resumed: ({ jid }) => void events.push({ jid, text: "resumed" }),
      waiting({ jid, reason, stanzas }) {
        for (const body of stanzas.map((stanza) => childText(stanza, "body"))) {
          if (body) events.push({ jid, text: `${reason} ${body}` });
        }
      },
    },
    commands: {
      "watcher events"({ args, print }) {
        print(JSON.stringify(events.filter(({ jid }) => jid === args.jid).map(({ text }) => text)));
      },
    },
  };
});
