import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  optionTypes as types,
} from "../contract/mod.ts";
import { importReminder } from "./messages.ts";
import { dueTimes, imported, pending } from "./tables.ts";

export const REMINDERS_NS = "urn:xmpp:reminders:0";

const payload = [{ ns: REMINDERS_NS, name: "reminder" }];

export const feature = defineFeature({
  name: "reminders",
  summary: "Sends users a message at a time of their choosing",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0435", title: "Reminders" }],
  options: {
    reminders_max_pending: option(types.integer(1), {
      default: 500,
      description: "Reminders that one account can have waiting",
    }),
    reminders_max_length: option(types.integer(1), {
      default: 4000,
      description: "Characters in the text of a reminder",
    }),
  },
  wakeFor: [dueTimes],
  tables: [pending, dueTimes, imported],
  hooks: {
    request: { stage: "handle", kinds: ["iq"], types: ["set"], to: ["host"], payload },
    sent: { stage: "observe", kinds: ["message"], origins: ["actor"], payload },
  },
  answers: { importReminder },
  listens: { accountRemoved },
  disco: () => ({ host: { features: [REMINDERS_NS] } }),
});

/** The context of this feature's actor. */
export type RemindersContext = Context<typeof feature>;
