import {
  accountRemoved,
  defineFeature,
  option,
  optionTypes,
  whileRunning,
} from "../contract/mod.ts";
import { avatarChanged, avatars } from "../pep/messages.ts";
import { rosterChanged, rosterItems } from "../roster/messages.ts";
import { directedPresenceOf, LAST_ACTIVITY_NS, sendPresence } from "./messages.ts";
import { departures } from "./tables.ts";

const lastActivityQuery = {
  kinds: ["iq"],
  types: ["get"],
  payload: [{ ns: LAST_ACTIVITY_NS, name: "query" }],
} as const;

export const feature = defineFeature({
  name: "presence",
  summary: "Tells contacts and rooms who is online",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    {
      id: "RFC 6121",
      title: "XMPP: Instant Messaging and Presence",
      note: "Broadcast, probes and directed presence",
    },
    { id: "XEP-0012", title: "Last Activity", note: "Of accounts, for their subscribers" },
  ],
  options: {
    presence_max_directed: option(optionTypes.integer(1), {
      default: 1000,
      description:
        "To how many addresses, rooms included, one session can have directed presence " +
        "outstanding.",
    }),
  },
  sessions: true,
  tables: [departures],
  reads: [rosterItems, avatars],
  hooks: {
    broadcast: {
      stage: "handle",
      kinds: ["presence"],
      types: ["available", "unavailable"],
      to: ["self"],
    },
    // Late, so that presence which another filter refuses is not tracked.
    directed: {
      stage: "outbound",
      kinds: ["presence"],
      types: ["available", "unavailable"],
      to: ["account", "resource", "absent", "host", "service", "component", "remote"],
      order: 900,
      onFailure: "refuse",
    },
    probe: { stage: "handle", kinds: ["presence"], types: ["probe"], to: ["self", "account"] },
    // An observer, because presence must follow the approval that it belongs to.
    approved: { stage: "observe", kinds: ["presence"], types: ["subscribed"] },
    accountActivity: { stage: "handle", ...lastActivityQuery, to: ["self", "account"] },
    sessionActivity: {
      stage: "inbound",
      ...lastActivityQuery,
      to: ["resource", "absent"],
      onFailure: "refuse",
    },
  },
  answers: { directedPresenceOf, sendPresence },
  listens: { rosterChanged, accountRemoved, avatarChanged: whileRunning(avatarChanged) },
  disco: () => ({ account: { features: [LAST_ACTIVITY_NS] } }),
});
