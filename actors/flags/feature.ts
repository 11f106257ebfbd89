import { accountRemoved, type Context, defineFeature, whileRunning } from "../contract/mod.ts";
import { accounts } from "../accounts/messages.ts";
import { accountFlags, addFlag, importFlags, removeFlag } from "./messages.ts";

const jid = { name: "jid", description: "The account, as in ann@example.org" };
const host = { name: "host", description: "One of the server's hosts" };
const flag = { name: "flag", description: "The flag's name, as in dnsbl_hit" };
const json = { name: "json", description: "Print a JSON array" };

export const feature = defineFeature({
  name: "flags",
  summary: "Flags on accounts, which are also the firewall's user marks",
  module: import.meta.resolve("./actor.ts"),
  tables: [accountFlags],
  reads: [accounts],
  answers: { addFlag, removeFlag, importFlags },
  listens: { accountRemoved: whileRunning(accountRemoved) },
  commands: {
    "flags add": {
      description: "Set a flag on an account, or renew it",
      arguments: [jid, flag, { name: "comment", description: "Why", optional: true }],
      changes: true,
    },
    "flags remove": {
      description: "Take a flag off an account",
      arguments: [jid, flag],
      changes: true,
    },
    "flags list": { description: "List an account's flags", arguments: [jid], flags: [json] },
    "flags find": {
      description: "List the accounts that have a flag",
      arguments: [host, flag],
      flags: [json],
    },
    "flags migrate_marks": {
      description: "Turn firewall marks into flags whose comment says where they came from",
      arguments: [host],
      changes: true,
    },
  },
});

/** The context of this feature's actor. */
export type FlagsContext = Context<typeof feature>;
