import { xml } from "../../xmpp/element.ts";
import {
  accountDisabled,
  accountRegistered,
  allowRegistration,
  spentInvitations,
} from "../accounts/messages.ts";
import {
  accountRemoved,
  type Context,
  defineFeature,
  option,
  type OptionType,
  optionTypes as types,
  whileRunning,
} from "../contract/mod.ts";
import { moreCommands } from "../adhoc/messages.ts";
import { authentication } from "../lib/authentication.ts";
import { sendSubscriptionFor } from "../roster/messages.ts";
import { createInvitation, invitations, reservedNames } from "./messages.ts";

export const PARS_NS = "urn:xmpp:pars:0";
export const COMMANDS_NS = "http://jabber.org/protocol/commands";
export const DISCO_INFO_NS = "http://jabber.org/protocol/disco#info";
const LONGEST_LIFE_MS = 366 * 86_400_000;

/** How long an invitation may last. */
export const lifetime: OptionType<number> = {
  expected: 'a time of at most a year, such as "30min", "12h" or "7d"',
  parse(raw, source) {
    const ms = types.duration.parse(raw, source);
    return ms && ms <= LONGEST_LIFE_MS ? ms : undefined;
  },
};

const offer = (xmlns: string) =>
  ({ when: "before-login", element: xml("register", { xmlns }) }) as const;

const whileInviting = {
  ...offer("http://jabber.org/features/iq-register"),
  watched: true,
} as const;

const commandNode = { name: "node", startsWith: "urn:xmpp:invite#" };
const json = { name: "json", description: "Print JSON" };

export const feature = defineFeature({
  name: "invites",
  summary: "One-time links that register an account, also on a closed server",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["invites_register", "invites_adhoc"],
  standards: [
    { id: "XEP-0379", title: "Pre-Authenticated Roster Subscription", note: "The server's tokens" },
    { id: "XEP-0401", title: "Ad-hoc Account Invitation Generation" },
    { id: "XEP-0445", title: "Pre-Authenticated In-Band Registration" },
  ],
  options: {
    allow_registration: allowRegistration,
    invite_expiry: option(lifetime, { default: "7d", description: "How long an invitation lasts" }),
    allow_user_invites: option(types.boolean, {
      default: false,
      description: "Let users other than admins invite people to register",
    }),
    authentication,
  },
  wakeFor: [invitations],
  tables: [invitations, reservedNames],
  reads: [spentInvitations],
  hooks: {
    preauth: {
      stage: "handle",
      kinds: ["iq"],
      types: ["set"],
      to: ["login"],
      payload: [{ ns: PARS_NS, name: "preauth" }],
    },
    command: {
      stage: "handle",
      kinds: ["iq"],
      types: ["set"],
      to: ["host"],
      payload: [{ ns: COMMANDS_NS, attribute: commandNode }],
    },
    describe: {
      stage: "handle",
      kinds: ["iq"],
      types: ["get"],
      to: ["host"],
      payload: [{ ns: DISCO_INFO_NS, attribute: commandNode }],
    },
    // After the filters that may refuse the sender.
    subscription: {
      stage: "inbound",
      order: 800,
      onFailure: "pass",
      kinds: ["presence"],
      types: ["subscribe"],
      to: ["account"],
      payload: [{ ns: PARS_NS, name: "preauth" }],
    },
  },
  calls: [sendSubscriptionFor],
  answers: { createInvitation, moreCommands },
  listens: { accountRegistered: whileRunning(accountRegistered), accountRemoved, accountDisabled },
  http: { invite: "/invite" },
  commands: {
    "invite": {
      description: "Make a link with which one person can register",
      arguments: [{
        name: "address",
        description: "The host, or NAME@HOST to choose the account's name",
        optional: true,
      }],
      flags: [
        { name: "expires", value: "TIME", description: "How long it lasts, as in 12h or 30d" },
        { name: "note", value: "TEXT", description: "Whom it is for; shown in the list" },
        { name: "qr", description: "Also draw the link as a QR code" },
        json,
      ],
      changes: true,
    },
    "invite list": { description: "List the open invitations", flags: [json] },
    "invite revoke": {
      description: "Withdraw an invitation",
      arguments: [{ name: "id", description: "Its id in the list" }],
      changes: true,
    },
  },
  streamFeatures: (values) =>
    !values.authentication.startsWith("internal_") ? [] : [
      offer("urn:xmpp:ibr-token:0"),
      // The name from before XEP-0445, which some clients still look for.
      offer("urn:xmpp:invite"),
      // Clients show their token only to a server that offers registration.
      ...values.allow_registration ? [] : [whileInviting],
    ],
});

/** The context of this feature's actor. */
export type InvitesContext = Context<typeof feature>;
