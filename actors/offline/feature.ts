import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  optionTypes as types,
} from "../contract/mod.ts";
import { deliverBacklog, keepUndelivered } from "../contract/stream-messages.ts";
import { exportOffline, importOffline, storeOffline } from "./messages.ts";
import { imported, waiting } from "./tables.ts";

export const feature = defineFeature({
  name: "offline",
  summary: "Keeps messages until their recipient comes online",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    { id: "XEP-0160", title: "Best Practices for Handling Offline Messages" },
    { id: "XEP-0203", title: "Delayed Delivery" },
  ],
  options: {
    offline_message_limit: option(types.integer(1), {
      default: 10_000,
      description: "Messages that may wait for one account; more are refused",
    }),
    offline_size_limit: option(types.integer(1), {
      default: 10_485_760,
      description: "Bytes of messages that may wait for one account; more are refused",
    }),
  },
  // Every login asks for its backlog, and a stop hands back what clients have not acknowledged.
  eager: true,
  sessions: true,
  tables: [waiting, imported],
  hooks: {
    store: {
      stage: "handle",
      kinds: ["message"],
      types: ["chat", "normal"],
      to: ["self", "account", "absent"],
    },
  },
  answers: { storeOffline, keepUndelivered, deliverBacklog, importOffline, exportOffline },
  listens: { accountRemoved },
  disco: () => ({ host: { features: ["msgoffline"] } }),
});

/** The context of this feature's actor. */
export type OfflineContext = Context<typeof feature>;
