import { defineFeature } from "../../../actors/contract/mod.ts";
import {
  messageRemoved,
  rewriteMessage,
  rewriteThresholds,
} from "../../../actors/rooms/messages.ts";
import { buildForm } from "../../../xmpp/forms.ts";

/** Replaces each body that it is offered, and reports what it was offered and told. */
export const shortener = defineFeature({
  name: "shortener",
  summary: "Stands in for a pastebin",
  module: import.meta.resolve("./actor.ts"),
  answers: { rewriteMessage, rewriteThresholds },
  listens: { messageRemoved },
  hooks: {
    report: { stage: "handle", kinds: ["iq"], to: ["host"], payload: [{ ns: "urn:test:short" }] },
  },
  disco: () => ({
    room: {
      features: ["urn:test:short"],
      forms: [buildForm({
        type: "result",
        formType: "http://jabber.org/protocol/muc#roominfo",
        fields: [{ var: "{urn:test:short}max", values: ["200"] }],
      })],
    },
  }),
});
