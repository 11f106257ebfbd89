/** Reads accounts for an export. */

import type { Store } from "../contract/mod.ts";
import { type Account, accounts } from "./messages.ts";

const PAGE = 500;

export async function exportPage(
  store: Store,
  { after, only }: { after?: string; only?: string },
): Promise<{ jid: string; account: Account }[]> {
  const entries = await store.scan(accounts, {
    prefix: only === undefined ? undefined : [only],
    after: after === undefined ? undefined : [after],
    limit: PAGE,
  });
  return entries.map(({ key: [jid], value: account }) => ({ jid, account }));
}
