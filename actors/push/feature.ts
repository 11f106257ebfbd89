import { STANZA_ID_NS } from "../archive/messages.ts";
import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  optionTypes as types,
  whileRunning,
} from "../contract/mod.ts";
import {
  hibernationEnd,
  sessionHibernated,
  sessionResumed,
  stanzasWaiting,
} from "../contract/stream-messages.ts";
import { storedOffline } from "../offline/messages.ts";
import {
  cloudNotifyPing,
  exportPushRegistrations,
  importPushRegistrations,
  vetPush,
  vetRegistration,
} from "./messages.ts";
import { devices } from "./tables.ts";

export const PUSH_NS = "urn:xmpp:push:0";

const aboutAnAccount = {
  arguments: [{ name: "jid", description: "The account's address" }],
  flags: [{ name: "json", description: "Print a JSON array" }],
};

export const feature = defineFeature({
  name: "push",
  summary: "Wakes phones through their apps' push gateways",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["cloud_notify"],
  standards: [{ id: "XEP-0357", title: "Push Notifications" }],
  options: {
    push_notification_important_body: option(types.string, {
      default: "New Message!",
      description: "The text that stands in for an important message; empty for none",
    }),
    push_notification_with_body: option(types.boolean, {
      default: false,
      description: "Give push gateways the real text of important messages",
    }),
    push_notification_with_sender: option(types.boolean, {
      default: false,
      description: "Give push gateways the sender's address",
    }),
    push_max_errors: option(types.integer(1), {
      default: 16,
      description: "Errors in a row from a gateway that remove a device's registration",
    }),
    push_max_devices: option(types.integer(1, 100), {
      default: 5,
      description:
        "Push registrations of one account; a further one needs an abandoned one's place",
    }),
    push_max_hibernation_timeout: option(types.duration, {
      default: 259_200,
      description: "How long a session with push may hibernate before its first important push",
    }),
  },
  wakeFor: [devices],
  sessions: "while-running",
  tables: [devices],
  hooks: {
    request: {
      stage: "handle",
      kinds: ["iq"],
      types: ["set"],
      to: ["self"],
      payload: [{ ns: PUSH_NS, name: "enable" }, { ns: PUSH_NS, name: "disable" }],
    },
    archived: {
      stage: "observe",
      kinds: ["message"],
      types: ["chat", "normal", "headline"],
      payload: [{ ns: STANZA_ID_NS, name: "stanza-id" }],
      watched: "recipient",
    },
    strayGroupchat: {
      stage: "observe",
      kinds: ["message"],
      types: ["groupchat"],
      to: ["account", "absent"],
      watched: "recipient",
    },
  },
  answers: { hibernationEnd, importPushRegistrations, exportPushRegistrations },
  calls: [vetRegistration, vetPush],
  listens: {
    sessionHibernated,
    sessionResumed,
    stanzasWaiting,
    storedOffline: whileRunning(storedOffline),
    ping: whileRunning(cloudNotifyPing),
    accountRemoved: whileRunning(accountRemoved),
  },
  commands: {
    "push list": {
      description: "List an account's push devices, with each gateway's last answer",
      ...aboutAnAccount,
    },
    "push test": {
      description: "Notify each of an account's push devices, and show the gateways' answers",
      ...aboutAnAccount,
    },
  },
  disco: () => ({ account: { features: [PUSH_NS] } }),
});

/** The context of this feature's actor. */
export type PushContext = Context<typeof feature>;
