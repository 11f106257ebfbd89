import { accountDisabled, accounts, disableAccount, enableAccount } from "../accounts/messages.ts";
import { queryAudit } from "../audit/messages.ts";
import {
  checkPassword,
  type Context,
  defineFeature,
  listActors,
  listLinks,
  option,
  optionTypes as types,
  routerCounters,
  whileRunning,
} from "../contract/mod.ts";
import { credentialStamp } from "../contract/stream-messages.ts";
import { recentDecisions, ruleHits } from "../firewall/messages.ts";
import { accountFlags, addFlag, removeFlag } from "../flags/messages.ts";

export const feature = defineFeature({
  name: "admin",
  summary: "Web pages for admins, at /admin/",
  module: import.meta.resolve("./actor.ts"),
  options: {
    admin_session_lifetime: option(types.duration, {
      default: "8h",
      description: "How long a login to the admin pages lasts",
      serverWide: true,
    }),
  },
  http: { admin: "/admin" },
  sessions: "while-running",
  reads: [accounts, accountFlags],
  calls: [
    checkPassword,
    credentialStamp,
    listActors,
    listLinks,
    routerCounters,
    disableAccount,
    enableAccount,
    addFlag,
    removeFlag,
    queryAudit,
    ruleHits,
    recentDecisions,
  ],
  listens: { accountDisabled: whileRunning(accountDisabled) },
});

export type AdminContext = Context<typeof feature>;
