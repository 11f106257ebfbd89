import { serve } from "../../../actors/contract/serve.ts";
import { withChildren, withoutChildren, xml } from "../../../xmpp/element.ts";
import { payloadOf } from "../../../xmpp/stanza.ts";
import type { shortener } from "./feature.ts";

serve<typeof shortener>(() => {
  const events: { room: string; event: string }[] = [];
  return {
    answers: {
      rewriteThresholds: () => ({ length: 200, newlines: 4, prefix: "!paste " }),
      rewriteMessage({ room, id, stanza }) {
        events.push({ room, event: `offered ${id}` });
        const rest = withoutChildren(stanza, ({ name }) => name === "body");
        return withChildren(rest, xml("body", {}, "Shortened"));
      },
    },
    listens: {
      messageRemoved: ({ room, id, cause }) => void events.push({ room, event: `${cause} ${id}` }),
    },
    hooks: {
      report({ stanza }) {
        const wanted = events.filter(({ room }) => room === payloadOf(stanza)?.attrs.room);
        return xml("report", { xmlns: "urn:test:short" }, wanted.map(({ event }) => event).join());
      },
    },
  };
});
