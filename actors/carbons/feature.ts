import { type Context, defineFeature } from "../contract/mod.ts";
import { bindInline } from "../contract/stream-messages.ts";
import { CARBONS_NS, CONVERSATION_NAMESPACES, HINTS_NS } from "./namespaces.ts";

const copying = {
  stage: "observe",
  kinds: ["message"],
  watched: "either",
  without: [
    { ns: CARBONS_NS, name: "private" },
    { ns: CARBONS_NS, name: "sent" },
    { ns: CARBONS_NS, name: "received" },
    { ns: HINTS_NS, name: "no-copy" },
  ],
} as const;

export const feature = defineFeature({
  name: "carbons",
  summary: "Copies both sides of a conversation to all of a user's devices",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0280", title: "Message Carbons", note: "With the recommended rules" }],
  sessions: "while-running",
  hooks: {
    request: {
      stage: "handle",
      kinds: ["iq"],
      types: ["set"],
      to: ["self", "account", "host"],
      payload: [{ ns: CARBONS_NS, name: "enable" }, { ns: CARBONS_NS, name: "disable" }],
    },
    copy: { ...copying, types: ["chat", "normal", "error"] },
    copyHeadline: {
      ...copying,
      types: ["headline"],
      payload: CONVERSATION_NAMESPACES.map((ns) => ({ ns })),
    },
  },
  answers: { inline: bindInline(CARBONS_NS) },
  disco: () => ({ host: { features: [CARBONS_NS, "urn:xmpp:carbons:rules:0"] } }),
});

/** The context of this feature's actor. */
export type CarbonsContext = Context<typeof feature>;
