/** A feature through which tests make calls and hear events, as another feature would. */

import * as accounts from "../../../actors/accounts/messages.ts";
import { accountRemoved, defineFeature, defineTable } from "../../../actors/contract/mod.ts";
import { storedOffline, storeOffline } from "../../../actors/offline/messages.ts";

/** Accounts whose erasure this feature makes fail. */
export const stuck = defineTable<[jid: string], true>("probe", "stuck");

const words = (...names: string[]) => ({
  description: "For tests",
  arguments: names.map((name) => ({ name, description: name })),
});

export const feature = defineFeature({
  name: "probe",
  summary: "Makes calls and records events",
  module: import.meta.resolve("./actor.ts"),
  tables: [stuck],
  calls: [accounts.createAccount, accounts.changePassword, accounts.deleteAccount, storeOffline],
  listens: {
    registered: accounts.accountRegistered,
    passwordChanged: accounts.passwordChanged,
    disabled: accounts.accountDisabled,
    enabled: accounts.accountEnabled,
    deregistered: accounts.accountDeregistered,
    storedOffline,
    accountRemoved,
  },
  commands: {
    "probe call": words("name", "request"),
    "probe events": words("jid"),
    "probe stick": words("jid"),
    "probe unstick": words("jid"),
  },
});
