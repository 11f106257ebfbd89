import { xml } from "../../xmpp/element.ts";
import {
  accountExists,
  checkPassword,
  type Context,
  defineFeature,
  scramCredentials,
  scramHashes,
} from "../contract/mod.ts";
import { credentialStamp } from "../contract/stream-messages.ts";
import { invitationPresented, invitations, reservedNames } from "../invites/messages.ts";
import {
  accounts,
  changePassword,
  createAccount,
  deleteAccount,
  disableAccount,
  enableAccount,
  exportAccounts,
  spentInvitations,
} from "./messages.ts";
import { INTERNAL_PROVIDERS, options } from "./options.ts";
import { removals, secrets, shapeCounts } from "./tables.ts";

/** The namespace of XEP-0077. */
export const REGISTER_NS = "jabber:iq:register";

const registerQuery = {
  stage: "handle",
  kinds: ["iq"],
  types: ["get", "set"],
  origins: ["client"],
  payload: [{ ns: REGISTER_NS, name: "query" }],
} as const;

const registerOffer = xml("register", { xmlns: "http://jabber.org/features/iq-register" });

const jid = { name: "jid", description: "The account, as in ann@example.org" };
const password = { name: "password", description: "The password", secret: true };

export const feature = defineFeature({
  name: "accounts",
  summary: "Accounts, passwords and in-band registration",
  module: import.meta.resolve("./actor.ts"),
  standards: [{ id: "XEP-0077", title: "In-Band Registration" }],
  options,
  configured: (values) => INTERNAL_PROVIDERS.includes(values.authentication),
  // Removals that a crash cut short go on without waiting for a login.
  eager: true,
  tables: [accounts, removals, shapeCounts, secrets, spentInvitations],
  reads: [invitations, reservedNames],
  listens: { invitationPresented },
  hooks: {
    register: { ...registerQuery, to: ["login"] },
    manage: { ...registerQuery, to: ["self", "host"] },
  },
  answers: {
    scramHashes,
    scramCredentials,
    checkPassword,
    accountExists,
    credentialStamp,
    createAccount,
    exportAccounts,
    changePassword,
    deleteAccount,
    disableAccount,
    enableAccount,
  },
  commands: {
    "user add": { description: "Create an account", arguments: [jid, password], changes: true },
    "user passwd": {
      description: "Set an account's password and end its sessions",
      arguments: [jid, password],
      changes: true,
    },
    "user delete": {
      description: "Remove an account and erase its data",
      arguments: [jid],
      changes: true,
    },
    "user disable": {
      description: "End an account's sessions and stop it from logging in",
      arguments: [jid],
      flags: [{ name: "reason", value: "TEXT", description: "A note for other operators" }],
      changes: true,
    },
    "user enable": {
      description: "Let a disabled account log in again",
      arguments: [jid],
      changes: true,
    },
    "user list": {
      description: "List accounts",
      arguments: [{ name: "host", description: "Only the accounts of this host", optional: true }],
      flags: [{ name: "json", description: "Print a JSON array" }],
    },
  },
  disco: () => ({ host: { features: [REGISTER_NS] } }),
  streamFeatures: (values) =>
    values.allow_registration ? [{ when: "before-login" as const, element: registerOffer }] : [],
});

/** The context of this feature's actor. */
export type AccountsContext = Context<typeof feature>;
