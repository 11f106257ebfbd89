import { accountRemoved, type Context, defineFeature, type Target } from "../contract/mod.ts";
import {
  accountFlags,
  addFlag,
  flagChanged,
  flagsImported,
  removeFlag,
} from "../flags/messages.ts";
import { readStandings, standingsChanged } from "../groups/messages.ts";
import { directedPresenceOf } from "../presence/messages.ts";
import {
  cancelSubscription,
  pendingRequests,
  rosterChanged,
  rosterItems,
} from "../roster/messages.ts";
import { recentDecisions, ruleHits } from "./messages.ts";
import { allScripts, options, permissions } from "./options.ts";

/** Its type makes sure that a new kind of target cannot get past the rules. */
const OTHER_TARGETS: { [Name in Exclude<Target, "resource" | "remote" | "login">]: Name } = {
  self: "self",
  account: "account",
  absent: "absent",
  host: "host",
  service: "service",
  component: "component",
};

const chain = { order: 300, onFailure: "refuse" } as const;
const toConnected = { stage: "inbound", ...chain, to: ["resource"] } as const;
const json = { name: "json", description: "Print JSON" };
const accountAndMark = [
  { name: "jid", description: "The account" },
  { name: "mark", description: "The name that USER MARKED tests" },
];

export const feature = defineFeature({
  name: "firewall",
  summary: "Runs rule scripts on stanzas",
  module: import.meta.resolve("./actor.ts"),
  options,
  configured: (values) => allScripts(values).length > 0,
  // A broken script must stop the start.
  eager: true,
  permissions,
  reads: [rosterItems, pendingRequests, accountFlags],
  hooks: {
    preroute: { stage: "outbound", ...chain },
    deliver: { stage: "inbound", ...chain, to: Object.values(OTHER_TARGETS) },
    messageToConnected: { ...toConnected, kinds: ["message"] },
    presenceToConnected: { ...toConnected, kinds: ["presence"] },
    iqToConnected: { ...toConnected, kinds: ["iq"] },
    deliver_remote: { stage: "remote", ...chain },
    listEvent: {
      stage: "inbound",
      order: 50,
      onFailure: "pass",
      kinds: ["message"],
      to: ["host"],
      payload: [{ ns: "http://jabber.org/protocol/pubsub#event" }],
    },
  },
  answers: { ruleHits, recentDecisions },
  calls: [addFlag, removeFlag, readStandings, directedPresenceOf, cancelSubscription],
  listens: { rosterChanged, flagChanged, flagsImported, standingsChanged, accountRemoved },
  commands: {
    "firewall stats": {
      description: "Show how often each rule has matched",
      flags: [json],
    },
    "firewall recent": {
      description: "Show the stanzas that were stopped last, each with its rule",
      flags: [json],
    },
    "firewall mark": { description: "Mark an account", arguments: accountAndMark, changes: true },
    "firewall unmark": {
      description: "Take a mark off an account",
      arguments: accountAndMark,
      changes: true,
    },
  },
});

/** The context of this feature's actor. */
export type FirewallContext = Context<typeof feature>;
