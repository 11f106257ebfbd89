/** When an account was last online (XEP-0012). */

import { childText, type Element, xml } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Envelope, messageOf, pass, put, type Verdict } from "../contract/mod.ts";
import { maySee } from "./contacts.ts";
import { directedAt } from "./directed.ts";
import { LAST_ACTIVITY_NS } from "./messages.ts";
import type { Parts } from "./parts.ts";
import { departures } from "./tables.ts";

const MAX_STATUS_LENGTH = 1024;

/** Stores that a session became unavailable. Nobody waits for the disk; reads see it at once. */
export function recordDeparture({ context }: Parts, owner: string, unavailable: Element): void {
  const status = childText(unavailable, "status")?.slice(0, MAX_STATUS_LENGTH).toWellFormed();
  context.store.commit([put(departures, [owner], { time: Date.now(), status })]).catch((error) => {
    context.log.warn("Cannot store last activity", { owner, error: messageOf(error) });
  });
}

/** Answers a query to a bare JID. */
export async function accountActivity(parts: Parts, { from, to }: Envelope): Promise<Element> {
  const { context, turns } = parts;
  if (!await maySee(parts, to, from)) throw notSubscribed();
  if (context.sessions.of(to).some(({ presence }) => presence)) {
    return xml("query", { xmlns: LAST_ACTIVITY_NS, seconds: 0 });
  }
  const departure = await turns.run(to, () => context.store.get(departures, [to]));
  if (!departure) {
    throw new StanzaError("item-not-found", { text: "The account has not been seen online" });
  }
  const seconds = Math.max(0, Math.floor((Date.now() - departure.time) / 1000));
  return xml("query", { xmlns: LAST_ACTIVITY_NS, seconds }, departure.status);
}

/** Lets a query reach a full JID only from those who know its presence anyway. */
export async function guardSessionActivity(parts: Parts, { from, to }: Envelope): Promise<Verdict> {
  const session = parts.context.sessions.get(to);
  if (session && directedAt(parts, session, bareOf(from)).length > 0) return pass();
  if (await maySee(parts, bareOf(to), from)) return pass();
  throw notSubscribed();
}

function notSubscribed(): StanzaError {
  return new StanzaError("forbidden", { text: "Only subscribers can ask for last activity" });
}
