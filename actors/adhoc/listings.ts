/** The commands of XEP-0133 that only look. */

import type { Field } from "../../xmpp/forms.ts";
import { bareOf, domainOf, resourceOf } from "../../xmpp/jid.ts";
import { type Account, accounts } from "../accounts/messages.ts";
import { OperatorError } from "../contract/mod.ts";
import { rosterItems } from "../roster/messages.ts";
import { ACCOUNT, addressesIn, type AdhocCommand, type Invocation, valueOf } from "./command.ts";
import { ADMIN_NS } from "./feature.ts";

/** Keeps an answer within the stanza size that clients and other servers take. */
const LONGEST_LIST = 2000;

const MAX_ITEMS: Field = {
  var: "max_items",
  type: "list-single",
  label: "Most accounts to show",
  values: ["100"],
  options: ["25", "50", "75", "100", "150", "200", "none"],
};

type Finder = (invocation: Invocation) => string[] | Promise<string[]>;

function accountsWhere(wanted: (account: Account) => boolean): Finder {
  return async ({ context, host }) => {
    const found: string[] = [];
    for await (const { key: [jid], value } of context.store.iterate(accounts)) {
      if (domainOf(jid) === host && wanted(value)) found.push(jid);
    }
    return found;
  };
}

function onlineAccounts({ context, host }: Invocation): string[] {
  const all = new Set([...context.sessions.all()].map(({ jid }) => bareOf(jid)));
  return [...all].filter((jid) => domainOf(jid) === host).sort();
}

function limitOf(invocation: Invocation): number {
  const text = valueOf(invocation, "max_items");
  if (["", "none", "all"].includes(text)) return LONGEST_LIST;
  if (/^\d+$/.test(text)) return Math.min(Number(text), LONGEST_LIST);
  throw new OperatorError(`Cannot show "${text}" accounts: it must be a number, or "none"`);
}

function countAndList(kind: string, find: Finder): AdhocCommand[] {
  return [{
    node: `${ADMIN_NS}#get-${kind}-users-num`,
    name: `Get number of ${kind} users`,
    async run(invocation) {
      const values = [String((await find(invocation)).length)];
      return { fields: [{ var: `${kind}usersnum`, label: `Number of ${kind} users`, values }] };
    },
  }, {
    node: `${ADMIN_NS}#get-${kind}-users-list`,
    name: `Get list of ${kind} users`,
    form: [MAX_ITEMS],
    async run(invocation) {
      const all = await find(invocation);
      const values = all.slice(0, limitOf(invocation));
      return {
        note: values.length < all.length ? `Showing ${values.length} of ${all.length}` : undefined,
        fields: [{ var: `${kind}userjids`, type: "jid-multi", label: `The ${kind} users`, values }],
      };
    },
  }];
}

const userStats: AdhocCommand = {
  node: `${ADMIN_NS}#user-stats`,
  name: "Get user statistics",
  form: [ACCOUNT],
  async run(invocation) {
    const { context } = invocation;
    const [{ bare }] = addressesIn(invocation, ACCOUNT);
    if (!await context.accountExists(bare)) {
      throw new OperatorError(`Cannot find the account "${bare}"`);
    }
    const sessions = context.sessions.of(bare);
    const addresses = [...new Set(sessions.map(({ ip }) => ip))];
    const resources = sessions.map(({ jid }) => resourceOf(jid) ?? "").sort();
    const contacts = await context.store.scan(rosterItems, { prefix: [bare] });
    return {
      fields: [
        { var: "ipaddresses", type: "text-multi", label: "IP addresses", values: addresses },
        { var: "rostersize", label: "Contacts", values: [String(contacts.length)] },
        { var: "onlineresources", type: "text-multi", label: "Resources", values: resources },
      ],
    };
  },
};

export const listingCommands: readonly AdhocCommand[] = [
  userStats,
  ...countAndList("registered", accountsWhere(() => true)),
  ...countAndList("disabled", accountsWhere(({ disabled }) => disabled !== undefined)),
  ...countAndList("online", onlineAccounts),
];
