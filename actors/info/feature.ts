import type { Element } from "../../xmpp/element.ts";
import { buildForm } from "../../xmpp/forms.ts";
import { type Context, defineFeature } from "../contract/mod.ts";
import { CAPS_NS } from "../lib/caps.ts";
import { listNodes } from "../pep/messages.ts";
import { rosterItems } from "../roster/messages.ts";
import { CAPS_NODE, capsOf } from "./caps.ts";
import {
  DISCO_INFO_NS,
  DISCO_ITEMS_NS,
  LAST_ACTIVITY_NS,
  PING_NS,
  TIME_NS,
  VERSION_NS,
} from "./namespaces.ts";
import { options } from "./options.ts";

const toHost = { stage: "handle", kinds: ["iq"], types: ["get"], to: ["host"] } as const;
const toHostOrAccount = { ...toHost, to: ["host", "self", "account"] } as const;

export const feature = defineFeature({
  name: "info",
  summary: "Service discovery, ping, version, time, uptime and contact addresses",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    { id: "XEP-0012", title: "Last Activity", note: "Uptime of a host" },
    { id: "XEP-0030", title: "Service Discovery" },
    { id: "XEP-0092", title: "Software Version" },
    { id: "XEP-0115", title: "Entity Capabilities", note: "Of hosts, in stream features" },
    { id: "XEP-0128", title: "Service Discovery Extensions" },
    { id: "XEP-0157", title: "Contact Addresses for XMPP Services" },
    { id: "XEP-0199", title: "XMPP Ping" },
    { id: "XEP-0202", title: "Entity Time" },
  ],
  options,
  everyNode: true,
  sessions: "while-running",
  reads: [rosterItems],
  calls: [listNodes],
  hooks: {
    discoInfo: { ...toHostOrAccount, payload: [{ ns: DISCO_INFO_NS, name: "query" }] },
    capsInfo: {
      ...toHost,
      payload: [{
        ns: DISCO_INFO_NS,
        name: "query",
        attribute: { name: "node", startsWith: `${CAPS_NODE}#` },
      }],
    },
    discoItems: { ...toHostOrAccount, payload: [{ ns: DISCO_ITEMS_NS, name: "query" }] },
    ping: { ...toHost, to: ["host", "self"], payload: [{ ns: PING_NS, name: "ping" }] },
    version: { ...toHost, payload: [{ ns: VERSION_NS, name: "query" }] },
    time: { ...toHost, payload: [{ ns: TIME_NS, name: "time" }] },
    uptime: { ...toHost, payload: [{ ns: LAST_ACTIVITY_NS, name: "query" }] },
  },
  disco: (values) => ({
    host: {
      identities: [{ category: "server", type: "im", name: values.name }],
      features: [
        CAPS_NS,
        DISCO_INFO_NS,
        DISCO_ITEMS_NS,
        LAST_ACTIVITY_NS,
        PING_NS,
        TIME_NS,
        VERSION_NS,
      ],
      forms: contactForms(values.contact_info),
    },
    account: {
      identities: [{ category: "account", type: "registered" }],
      features: [DISCO_INFO_NS, DISCO_ITEMS_NS],
    },
  }),
  streamFeatures: (_values, host) => host ? [{ when: "after-login", element: capsOf(host) }] : [],
});

/** The context of this feature's actor. */
export type InfoContext = Context<typeof feature>;

function contactForms(contacts: Readonly<Record<string, readonly string[]>>): Element[] {
  const fields = Object.keys(contacts).sort().map((role) => ({
    var: `${role}-addresses`,
    type: "list-multi" as const,
    values: contacts[role],
  }));
  if (fields.length === 0) return [];
  return [buildForm({ type: "result", formType: "http://jabber.org/network/serverinfo", fields })];
}
