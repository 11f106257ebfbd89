import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  optionTypes as types,
  whileRunning,
} from "../contract/mod.ts";
import { directedPresenceOf, sendPresence } from "../presence/messages.ts";
import { cancelSubscription, pendingRequests, rosterItems } from "../roster/messages.ts";
import { exportBlocklists, importBlocklists } from "./messages.ts";
import { BLOCKING_NS, REPORTING_NS } from "./namespaces.ts";
import { blocked } from "./tables.ts";

export const feature = defineFeature({
  name: "blocking",
  summary: "Users' block lists, and their reports of spam and abuse",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["blocklist"],
  standards: [
    { id: "XEP-0191", title: "Blocking Command" },
    { id: "XEP-0377", title: "Blocking Command Reports", note: "Reports go to the admins" },
  ],
  options: {
    blocklist_max_items: option(types.integer(1), {
      default: 10_000,
      description: "Addresses that one account can block",
    }),
    spam_report_recipients: option(types.list(types.jid), {
      description: "Who gets users' reports of spam and abuse. Default: the host's admins",
    }),
  },
  wakeFor: [blocked],
  sessions: "while-running",
  tables: [blocked],
  reads: [rosterItems, pendingRequests],
  hooks: {
    command: {
      stage: "handle",
      kinds: ["iq"],
      types: ["get", "set"],
      to: ["self"],
      payload: [{ ns: BLOCKING_NS }],
    },
    incoming: {
      stage: "inbound",
      order: 200,
      to: ["account", "resource", "absent"],
      watched: "recipient",
      onFailure: "refuse",
    },
    outgoing: {
      stage: "outbound",
      order: 200,
      to: ["account", "resource", "absent", "host", "service", "component", "remote"],
      watched: "sender",
      onFailure: "refuse",
    },
    // Presence and notifications that the server sends in a user's name skip the outbound stage.
    onBehalf: {
      stage: "record",
      order: 50,
      origins: ["actor"],
      watched: "sender",
      onFailure: "refuse",
    },
    directed: {
      stage: "record",
      order: 50,
      kinds: ["presence"],
      types: ["available", "unavailable"],
      to: ["account", "remote"],
      origins: ["client"],
      watched: "sender",
      onFailure: "refuse",
    },
  },
  answers: { importBlocklists, exportBlocklists },
  calls: [directedPresenceOf, sendPresence, cancelSubscription],
  listens: { accountRemoved: whileRunning(accountRemoved) },
  disco: () => ({ host: { features: [BLOCKING_NS, REPORTING_NS] } }),
});

/** The context of this feature's actor. */
export type BlockingContext = Context<typeof feature>;
