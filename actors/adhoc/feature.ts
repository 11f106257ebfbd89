import {
  accounts,
  changePassword,
  createAccount,
  deleteAccount,
  disableAccount,
  enableAccount,
} from "../accounts/messages.ts";
import { type Context, defineFeature } from "../contract/mod.ts";
import { rosterItems } from "../roster/messages.ts";
import { moreCommands } from "./messages.ts";

/** The namespace of XEP-0050, and the disco node that lists the commands. */
export const COMMANDS_NS = "http://jabber.org/protocol/commands";
/** The `FORM_TYPE` of XEP-0133, and the start of its nodes. */
export const ADMIN_NS = "http://jabber.org/protocol/admin";
export const DISCO_INFO_NS = "http://jabber.org/protocol/disco#info";
export const DISCO_ITEMS_NS = "http://jabber.org/protocol/disco#items";

const toHost = { stage: "handle", kinds: ["iq"], types: ["get"], to: ["host"] } as const;

export const feature = defineFeature({
  name: "adhoc",
  summary: "Commands that clients show as forms: ping, uptime and administration",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    { id: "XEP-0050", title: "Ad-Hoc Commands" },
    { id: "XEP-0133", title: "Service Administration", note: "Accounts, sessions, announcements" },
  ],
  sessions: "while-running",
  reads: [accounts, rosterItems],
  calls: [
    createAccount,
    changePassword,
    deleteAccount,
    disableAccount,
    enableAccount,
    moreCommands,
  ],
  hooks: {
    execute: { ...toHost, types: ["set"], payload: [{ ns: COMMANDS_NS, name: "command" }] },
    list: {
      ...toHost,
      payload: [{ ns: DISCO_ITEMS_NS, attribute: { name: "node", startsWith: COMMANDS_NS } }],
    },
    describe: {
      ...toHost,
      payload: [COMMANDS_NS, ADMIN_NS, "ping", "uptime"].map((startsWith) => ({
        ns: DISCO_INFO_NS,
        attribute: { name: "node", startsWith },
      })),
    },
  },
  disco: () => ({ host: { features: [COMMANDS_NS] } }),
});

/** The context of this feature's actor. */
export type AdhocContext = Context<typeof feature>;
