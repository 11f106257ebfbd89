/** Presence probes (RFC 6121 §4.3). */

import { delayElement } from "../../xmpp/datetime.ts";
import { xml } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import { ownerSeesContact } from "../roster/messages.ts";
import { maySee, showCurrent, showSessions } from "./contacts.ts";
import type { Parts } from "./parts.ts";
import { departures } from "./tables.ts";

/**
 * Gets a session that became available the presence of its contacts and of its account's other
 * sessions. Local contacts need no probe, but it is still their roster that decides.
 */
export async function probeContacts(parts: Parts, jid: string, roster: Roster): Promise<void> {
  const { context } = parts;
  const owner = bareOf(jid);
  const elsewhere: string[] = [];
  const answers: Promise<void>[] = [];
  showSessions(parts, owner, jid);
  for (const [contact, item] of roster.items) {
    if (!ownerSeesContact(item)) continue;
    if (context.domain(domainOf(contact))?.kind !== "host") elsewhere.push(contact);
    else answers.push(showCurrent(parts, contact, jid));
  }
  if (elsewhere.length > 0) {
    context.multicast(xml("presence", { type: "probe", from: owner }), elsewhere);
  }
  await Promise.all(answers);
}

/** Answers a probe. A stranger gets the same answer whether or not the account exists. */
export async function answerProbe(parts: Parts, envelope: Envelope): Promise<void> {
  const { context, ledger } = parts;
  const { from: viewer, to: owner } = envelope;
  const { id } = envelope.stanza.attrs;
  if (await maySee(parts, owner, viewer)) {
    if (showSessions(parts, owner, viewer) > 0) return;
    const departure = await context.store.get(departures, [owner]);
    if (showSessions(parts, owner, viewer) > 0) return;
    const since = departure && delayElement(departure.time, domainOf(owner));
    return context.send(
      xml("presence", { type: "unavailable", id, from: owner, to: viewer }, since),
    );
  }
  // Whoever was sent directed presence learns that the session is still there, and no more.
  const present = context.sessions.of(owner).filter((session) => {
    const directed = ledger.directed(session);
    return directed.has(viewer) || directed.has(bareOf(viewer));
  });
  for (const { jid } of present) context.send(xml("presence", { id, from: jid, to: viewer }));
  if (present.length > 0) return;
  context.send(xml("presence", { type: "unsubscribed", id, from: owner, to: bareOf(viewer) }));
}
