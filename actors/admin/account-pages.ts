/** The list of accounts, and the page of one. */

import { accountView } from "../../routes/admin/account-view.ts";
import { type AccountRow, accountsView, SHOWN } from "../../routes/admin/accounts-view.ts";
import { Problem } from "../../routes/problem.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { accounts, disableAccount } from "../accounts/messages.ts";
import { queryAudit } from "../audit/messages.ts";
import { accountFlags, addFlag } from "../flags/messages.ts";
import { keepsAccounts, searchAccounts } from "./account-search.ts";
import { hostsOf } from "./authority.ts";
import type { AdminContext } from "./feature.ts";
import type { Visit } from "./visit.ts";

const RECENT_EVENTS = 10;
/** No address is longer, and the storage refuses keys that are much longer. */
const LONGEST_CURSOR = 2047;

export async function accountsPage({ context, admin, viewer, query }: Visit): Promise<string> {
  const filter = {
    host: admin.host(query.host),
    q: query.q?.trim() ?? "",
    flag: query.flag?.trim() ?? "",
    show: SHOWN.find((name) => name === query.show) ?? "all",
    after: query.after?.slice(0, LONGEST_CURSOR) ?? "",
  };
  const { jids, next } = await searchAccounts(context, filter);
  const rows = await Promise.all(jids.map((jid) => rowOf(context, jid)));
  const isForum = !keepsAccounts(context, filter.host);
  return accountsView(viewer, { filter, rows, next, isForum });
}

export async function accountPage({ context, admin, viewer, query }: Visit): Promise<string> {
  const jid = admin.account(query.jid);
  const host = domainOf(jid);
  if (!await context.accountExists(jid)) throw new Problem(404, `Cannot find the account "${jid}"`);
  const recent = context.canCall(queryAudit, host)
    ? await context.call(queryAudit, { host, user: jid, limit: RECENT_EVENTS })
    : undefined;
  return accountView(viewer, {
    account: await rowOf(context, jid),
    events: recent?.events,
    governed: admin.governs(jid),
    hasFlags: context.canCall(addFlag, host),
    isForum: !context.canCall(disableAccount, host),
  });
}

async function rowOf(context: AdminContext, jid: string): Promise<AccountRow> {
  const [account, flags] = await Promise.all([
    keepsAccounts(context, domainOf(jid)) ? context.store.get(accounts, [jid]) : undefined,
    context.store.scan(accountFlags, { prefix: [jid] }),
  ]);
  return {
    jid,
    created: account?.created,
    disabled: account?.disabled,
    isAdmin: hostsOf(context.settings, jid).length > 0,
    flags: flags.map(({ key, value }) => ({ ...value, name: key[1] })),
    sessions: context.sessions.of(jid),
  };
}
