/** Block lists on their way from or to another server. */

import { parseJid } from "../../xmpp/jid.ts";
import type { BlockingContext } from "./feature.ts";
import type { Lists } from "./lists.ts";
import type { Blocklist, ImportResult } from "./messages.ts";
import type { Requests } from "./requests.ts";
import { blocked } from "./tables.ts";

/** Answers `importBlocklists`. */
export async function importLists(
  context: BlockingContext,
  lists: Lists,
  requests: Requests,
  given: readonly Blocklist[],
): Promise<ImportResult> {
  const result: ImportResult = { added: 0, skipped: 0, rejected: [] };
  for (const { owner: name, items } of given) {
    const owner = parseJid(name)?.full;
    if (!owner || !await context.accountExists(owner)) {
      result.rejected.push(`Cannot import the block list of "${name}": there is no such account`);
      continue;
    }
    const add = new Map<string, number>();
    for (const item of items) {
      const jid = parseJid(item.jid)?.full;
      if (jid) add.set(jid, item.time ?? Date.now());
      else result.rejected.push(`Cannot block "${item.jid}" for ${owner}: it is no XMPP address`);
    }
    const change = await lists.change(owner, () => ({ add }));
    const added = [...add.keys()].filter((jid) => !change.before.has(jid));
    if (added.length > 0) await requests.announce("block", added, change);
    result.added += added.length;
    result.skipped += add.size - added.length;
  }
  return result;
}

/** Answers `exportBlocklists`. */
export async function exportLists(
  { store }: BlockingContext,
  owners: readonly string[],
): Promise<Blocklist[]> {
  const lists: Blocklist[] = [];
  for (const owner of owners) {
    const entries = await store.scan(blocked, { prefix: [owner] });
    const items = entries.map(({ key: [, jid], value: time }) => ({ jid, time }));
    if (items.length > 0) lists.push({ owner, items });
  }
  return lists;
}
