/** Reads the logs through the index that fits a query. */

import { domainOf } from "../../xmpp/jid.ts";
import type { KeyRange, Store } from "../contract/mod.ts";
import { idBoundary, LAST_TIME } from "./ids.ts";
import type { AuditEvent, AuditPage, AuditQuery } from "./messages.ts";
import { byType, byUser, events, HOST_WIDE, sizes } from "./tables.ts";

const LARGEST_PAGE = 1000;

export async function readPage(store: Store, query: AuditQuery): Promise<AuditPage> {
  const limit = Math.min(Math.max(query.limit, 1), LARGEST_PAGE);
  const found: AuditEvent[] = [];
  for (const host of await hostsOf(store, query)) {
    // One more than asked for shows whether a page follows.
    let wanted = limit + 1;
    for await (const event of candidates(store, host, query)) {
      if (!event || !inScope(event, query)) continue;
      found.push(event);
      if (--wanted === 0) break;
    }
  }
  found.sort((one, other) => one.id < other.id ? 1 : -1);
  const page = found.slice(0, limit);
  return { events: page, next: found.length > limit ? page.at(-1)?.id : undefined };
}

async function hostsOf(store: Store, { host, user }: AuditQuery): Promise<string[]> {
  if (host !== undefined) return [host];
  if (user !== undefined) return [domainOf(user)];
  return (await store.scan(sizes)).map(({ key }) => key[0]);
}

/** Newest first. An event that was deleted since its index was read comes as `undefined`. */
async function* candidates(
  store: Store,
  host: string,
  query: AuditQuery,
): AsyncIterable<AuditEvent | undefined> {
  const { type, since = 0, until = LAST_TIME, cursor } = query;
  const first = idBoundary(since);
  const last = idBoundary(until);
  const end = cursor !== undefined && cursor < last ? cursor : last;
  if (first >= end) return;
  const within = (part: string): KeyRange<[string, string, string]> => ({
    start: [host, part, first],
    end: [host, part, end],
    reverse: true,
  });
  const user = query.user ?? (query.scope === "host" ? HOST_WIDE : undefined);
  if (user !== undefined) {
    for await (const { key, value } of store.iterate(byUser, within(user))) {
      if (type === undefined || value === type) yield store.get(events, [host, key[2]]);
    }
  } else if (type !== undefined) {
    for await (const { key } of store.iterate(byType, within(type))) {
      yield store.get(events, [host, key[2]]);
    }
  } else {
    const all = store.iterate(events, { start: [host, first], end: [host, end], reverse: true });
    for await (const { value } of all) yield value;
  }
}

function inScope({ user }: AuditEvent, { scope }: AuditQuery): boolean {
  return scope === undefined || scope === (user === undefined ? "host" : "users");
}
