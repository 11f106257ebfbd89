/** Importing and exporting whole rosters. No subscription stanza is sent. */

import { domainOf, parseJid } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { OperatorError } from "../contract/mod.ts";
import {
  contactSeesOwner,
  type PendingRequest,
  pendingRequests,
  type RosterData,
} from "./messages.ts";
import type { Parts } from "./parts.ts";
import { type Edit, relationIn } from "./rosters.ts";
import { subscriptionStanza } from "./wire.ts";

const SUBSCRIPTIONS = ["none", "to", "from", "both"];

/** Adds the contacts and requests that a roster lacks, in one commit. */
export async function importInto(
  { context, rosters }: Parts,
  owner: string,
  { items = [], requests = [] }: RosterData,
): Promise<{ problems: string[] }> {
  if (!await context.accountExists(owner)) {
    throw new OperatorError(`Cannot import a roster for "${owner}": it must be an account`);
  }
  const options = context.options(domainOf(owner));
  return await rosters.open(owner, async (roster) => {
    const problems: string[] = [];
    const edits = new Map<string, Edit>();
    const editOf = (contact: string): Edit => {
      const before = relationIn(roster, contact);
      return edits.get(contact) ?? { contact, before, after: before };
    };

    let room = options.roster_max_items - roster.items.size;
    for (const { jid, subscription, ask, approved, name, groups } of items) {
      const contact = parseJid(jid)?.full;
      if (!contact || contact === owner || !SUBSCRIPTIONS.includes(subscription)) {
        problems.push(`Left out "${jid}": it must be another address, with a valid subscription`);
        continue;
      }
      const edit = editOf(contact);
      if (edit.after.item) continue;
      if (room-- <= 0) {
        problems.push(`Left out "${jid}": a roster can hold ${options.roster_max_items} contacts`);
        continue;
      }
      const item = { subscription, ask, approved, name, groups: [...new Set(groups)] };
      edits.set(contact, { ...edit, after: { ...edit.after, item } });
    }

    room = options.roster_max_pending - roster.pending.size;
    for (const { jid, time = Date.now(), stanza } of requests) {
      const contact = parseJid(jid)?.bare;
      const edit = contact === undefined ? undefined : editOf(contact);
      if (edit && (edit.after.pending || contactSeesOwner(edit.after.item))) continue;
      if (!edit || room-- <= 0) {
        const valid = `it must be an address, and one of at most ${options.roster_max_pending}`;
        problems.push(`Left out the request from "${jid}": ${valid}`);
        continue;
      }
      const kept = requestText(edit.contact, owner, stanza, options.roster_max_request_size);
      const request: PendingRequest = { time, stanza: kept };
      edits.set(edit.contact, { ...edit, after: { ...edit.after, pending: true }, request });
    }
    await rosters.save(owner, [...edits.values()]);
    return { problems };
  });
}

/** A roster with its unanswered requests. */
export function exportOf({ context, rosters }: Parts, owner: string): Promise<RosterData> {
  return rosters.open(owner, async (roster) => {
    const items = Array.from(roster.items, ([jid, item]) => ({ jid, ...item }));
    const entries = await context.store.scan(pendingRequests, { prefix: [owner] });
    return { items, requests: entries.map(({ key, value }) => ({ jid: key[1], ...value })) };
  });
}

/** The request as it is kept. It loses its content if that is malformed or too large. */
function requestText(from: string, to: string, given: string | undefined, limit: number): string {
  const plain = subscriptionStanza("subscribe", from, to);
  try {
    const { children } = parseElement(given ?? "<presence/>");
    const whole = serialize({ ...plain, children });
    return new TextEncoder().encode(whole).length <= limit ? whole : serialize(plain);
  } catch {
    return serialize(plain);
  }
}
