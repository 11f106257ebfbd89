/** Importing and exporting waiting messages. */

import { OperatorError, put, type Store } from "../contract/mod.ts";
import type { Mailboxes } from "./mailboxes.ts";
import type { OfflineMessage } from "./messages.ts";
import { imported, waiting } from "./tables.ts";

export async function importMessages(
  store: Store,
  mailboxes: Mailboxes,
  jid: string,
  messages: readonly OfflineMessage[],
): Promise<{ refused: string[] }> {
  const known = await Promise.all(messages.map(({ id }) => store.get(imported, [jid, id])));
  const fresh = messages.filter((_, index) => !known[index]);
  const receipt = await mailboxes.add(jid, fresh);
  if (!receipt) throw new OperatorError(`Cannot import messages for "${jid}": it is no account`);
  const refused = new Set(receipt.overQuota.map(({ id }) => id));
  const taken = fresh.filter(({ id }) => !refused.has(id));
  if (taken.length > 0) await store.commit(taken.map(({ id }) => put(imported, [jid, id], true)));
  return { refused: [...refused] };
}

export function exportMessages(store: Store, jid: string): Promise<string[]> {
  return Array.fromAsync(store.iterate(waiting, { prefix: [jid] }), ({ value }) => value);
}
