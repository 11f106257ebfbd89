import { xml } from "../../xmpp/element.ts";
import { accountRemoved, defineFeature, option, optionTypes } from "../contract/mod.ts";
import { becameAvailable } from "../presence/messages.ts";
import {
  cancelSubscription,
  exportRoster,
  importRoster,
  pendingRequests,
  rosterItems,
  sendSubscriptionFor,
} from "./messages.ts";
import { SUBSCRIPTION_TYPES } from "./states.ts";
import { rosterVersions, subscriptionHolders, unsentCancellations } from "./tables.ts";
import { ROSTER_NS } from "./wire.ts";

const { integer } = optionTypes;

export const feature = defineFeature({
  name: "roster",
  summary: "Contact lists and presence subscriptions",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    {
      id: "RFC 6121",
      title: "XMPP: Instant Messaging and Presence",
      note: "Rosters with versioning, subscriptions with pre-approval",
    },
  ],
  options: {
    roster_max_items: option(integer(1), {
      default: 2500,
      description: "How many contacts one roster can hold.",
    }),
    roster_max_groups: option(integer(0), {
      default: 16,
      description: "How many groups one contact can be in.",
    }),
    roster_max_name_length: option(integer(1), {
      default: 256,
      description: "How many characters the name of a contact or a group can have.",
    }),
    roster_max_pending: option(integer(1), {
      default: 200,
      description: "How many unanswered subscription requests an account keeps. A further one " +
        "displaces the oldest from the domain that sent the most.",
    }),
    roster_max_request_size: option(integer(0), {
      default: 8192,
      description: "Up to how many bytes a subscription request is kept whole. A larger one is " +
        "kept without its content.",
    }),
  },
  sessions: true,
  tables: [rosterItems, pendingRequests, rosterVersions, subscriptionHolders, unsentCancellations],
  hooks: {
    query: {
      stage: "handle",
      kinds: ["iq"],
      types: ["get", "set"],
      to: ["self", "account"],
      payload: [{ ns: ROSTER_NS, name: "query" }],
    },
    // Late, so that a stanza which another filter refuses changes nothing.
    outboundSubscription: {
      stage: "outbound",
      kinds: ["presence"],
      types: SUBSCRIPTION_TYPES,
      order: 900,
      onFailure: "refuse",
    },
    inboundSubscription: {
      stage: "handle",
      kinds: ["presence"],
      types: SUBSCRIPTION_TYPES,
      to: ["account"],
    },
  },
  answers: { cancelSubscription, sendSubscriptionFor, importRoster, exportRoster },
  listens: { accountRemoved, becameAvailable },
  streamFeatures: () => [
    { when: "after-login", element: xml("ver", { xmlns: "urn:xmpp:features:rosterver" }) },
    { when: "after-login", element: xml("sub", { xmlns: "urn:xmpp:features:pre-approval" }) },
  ],
});
