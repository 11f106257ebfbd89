import { type Context, defineFeature } from "../contract/mod.ts";
import { managesRoom } from "../rooms/messages.ts";
import { rosterChanged, rosterItems } from "../roster/messages.ts";
import { countSpam, vetoSpam } from "./messages.ts";
import { options } from "./options.ts";

const guard = { stage: "inbound", order: 100, onFailure: "refuse" } as const;

export const feature = defineFeature({
  name: "anti_spam",
  summary: "Refuses spam from strangers, by its text or by real-time block lists",
  module: import.meta.resolve("./actor.ts"),
  options,
  configured: (values) =>
    [values.anti_spam_services, values.anti_spam_block_strings, values.anti_spam_block_patterns]
      .some((list) => list.length > 0),
  // The lists must be there before the first stanza.
  eager: true,
  reads: [rosterItems],
  hooks: {
    // A message for a resource that is not online falls back to the account.
    message: { ...guard, kinds: ["message"], to: ["account", "absent"] },
    request: { ...guard, kinds: ["presence"], types: ["subscribe"], to: ["account", "absent"] },
    join: {
      ...guard,
      kinds: ["presence"],
      types: ["available"],
      to: ["service", "component"],
      payload: [{ ns: "http://jabber.org/protocol/muc", name: "x" }],
    },
    listEvent: {
      stage: "inbound",
      order: 50,
      onFailure: "pass",
      kinds: ["message"],
      to: ["host", "service"],
      payload: [{ ns: "http://jabber.org/protocol/pubsub#event" }],
    },
  },
  calls: [vetoSpam, managesRoom],
  answers: { countSpam },
  listens: { rosterChanged },
  commands: {
    "spam status": {
      description: "Show the real-time block lists, and how much was blocked",
      flags: [{ name: "json", description: "Print JSON" }],
    },
  },
});

/** The context of this feature's actor. */
export type SpamContext = Context<typeof feature>;
