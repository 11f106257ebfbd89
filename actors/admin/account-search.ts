/** Finds a host's accounts, a page at a time. */

import type { AccountFilter } from "../../routes/admin/accounts-view.ts";
import { bareOf, domainOf, localOf, prepareLocal } from "../../xmpp/jid.ts";
import { accounts } from "../accounts/messages.ts";
import { accountFlags } from "../flags/messages.ts";
import type { AdminContext } from "./feature.ts";

const PAGE_SIZE = 50;

/** Whether a host's accounts are in our own table, and not in a forum's. */
export function keepsAccounts(context: AdminContext, host: string): boolean {
  return context.domain(host)?.features.includes("accounts") ?? false;
}

/** `next` is the `after` of the following page. */
export async function searchAccounts(
  context: AdminContext,
  filter: AccountFilter,
): Promise<{ jids: string[]; next?: string }> {
  const jids: string[] = [];
  const wanted = asInAddress(filter.q);
  for await (const jid of candidates(context, filter)) {
    if (domainOf(jid) !== filter.host || jid === jids.at(-1)) continue;
    if (!(wanted.includes("@") ? jid : localOf(jid))?.includes(wanted)) continue;
    if (!await isShown(context, jid, filter)) continue;
    if (jids.length === PAGE_SIZE) return { jids, next: jids.at(-1) };
    jids.push(jid);
  }
  return { jids };
}

/** A forum name's spaces and apostrophes are escaped in its address (XEP-0106). */
function asInAddress(text: string): string {
  return text.normalize("NFC").toLowerCase()
    .replace(/[ "&'/:<>]/g, (char) => `\\${char.charCodeAt(0).toString(16)}`);
}

/** In order, from the smallest source that holds all matches. One may come twice in a row. */
async function* candidates(context: AdminContext, filter: AccountFilter): AsyncIterable<string> {
  const { host, show, flag, after } = filter;
  const range: { after?: [string] } = after ? { after: [after] } : {};
  if (flag || show === "flagged") {
    for await (const { key } of context.store.iterate(accountFlags, range)) {
      if (!flag || key[1] === flag) yield key[0];
    }
  } else if (show !== "online" && keepsAccounts(context, host)) {
    for await (const { key, value } of context.store.iterate(accounts, range)) {
      if (show !== "disabled" || value.disabled) yield key[0];
    }
  } else {
    const online = Array.from(context.sessions.all(), ({ jid }) => bareOf(jid));
    const others = show === "all" ? await knownOfForum(context, filter) : [];
    yield* [...online, ...others].filter((jid) => jid > after).sort();
  }
}

/** A forum cannot be listed: these are the flagged accounts, and the one that was asked for. */
async function knownOfForum(context: AdminContext, { host, q }: AccountFilter): Promise<string[]> {
  const known = await Array.fromAsync(context.store.iterate(accountFlags), ({ key }) => key[0]);
  const local = prepareLocal(asInAddress(q).split("@")[0]);
  if (local && await context.accountExists(`${local}@${host}`)) known.push(`${local}@${host}`);
  return known;
}

async function isShown(
  { sessions, store }: AdminContext,
  jid: string,
  { show }: AccountFilter,
): Promise<boolean> {
  if (show === "online") return sessions.of(jid).length > 0;
  return show !== "disabled" || (await store.get(accounts, [jid]))?.disabled !== undefined;
}
