/** Subscription requests that wait for an answer (RFC 6121 §3.1.3). */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import { pendingRequests } from "./messages.ts";
import type { Parts } from "./parts.ts";
import { type Edit, relationIn } from "./rosters.ts";
import { subscriptionStanza } from "./wire.ts";

const encoder = new TextEncoder();

/**
 * The edits that keep a new request. When there are too many, older ones give way: an error would
 * tell a stranger that the account exists, and let a flood lock everyone else out.
 */
export function admitRequest(context: Parts["context"], roster: Roster, request: Envelope): Edit[] {
  const { stanza, time, from: contact, to: owner } = request;
  const options = context.options(domainOf(owner));
  const whole = serialize(stanza);
  const fits = encoder.encode(whole).length <= options.roster_max_request_size;
  const kept = fits ? whole : serialize(subscriptionStanza("subscribe", contact, owner));

  const setPending = (jid: string, pending: boolean): Edit => {
    const before = relationIn(roster, jid);
    return { contact: jid, before, after: { ...before, pending } };
  };
  const displaced = surplus([...roster.pending, contact], options.roster_max_pending);
  return [
    ...displaced.map((jid) => setPending(jid, false)),
    { ...setPending(contact, true), request: { time, stanza: kept } },
  ];
}

/** Whom to drop from a list, oldest first, to meet the limit: the busiest domain loses its oldest. */
function surplus(askers: readonly string[], limit: number): string[] {
  const dropped: string[] = [];
  if (askers.length <= limit) return dropped;
  const byDomain = [...Map.groupBy(askers, (jid) => domainOf(jid)).values()];
  while (askers.length - dropped.length > limit) {
    const busiest = byDomain.reduce((most, next) => next.length > most.length ? next : most);
    dropped.push(...busiest.splice(0, 1));
  }
  const newest = askers.at(-1);
  return dropped.filter((jid) => jid !== newest);
}

/**
 * Gives a session that became available the requests that wait for its account. The account's
 * first session also repeats its own requests to other servers, which may have lost them.
 */
export function replayRequests(parts: Parts, jid: string, first: boolean): Promise<void> {
  const { context, rosters } = parts;
  const owner = bareOf(jid);
  return rosters.open(owner, async (roster) => {
    for (const [contact, item] of first ? roster.items : []) {
      if (!item.ask || rosters.isLocal(contact)) continue;
      context.send(subscriptionStanza("subscribe", owner, contact));
    }
    if (roster.pending.size === 0) return;
    const entries = await context.store.scan(pendingRequests, { prefix: [owner] });
    const requests = entries.map(({ value }) => value).sort((a, b) => a.time - b.time);
    context.write(jid, requests.map(({ stanza }) => parseElement(stanza)));
  });
}
