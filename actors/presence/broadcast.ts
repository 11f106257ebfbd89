/** Initial, subsequent and unavailable presence (RFC 6121 §4.2, §4.4, §4.5). */

import type { Element } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { type Envelope, messageOf } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import { contactSeesOwner } from "../roster/messages.ts";
import { endDirected } from "./directed.ts";
import { recordDeparture } from "./last-activity.ts";
import type { Sender } from "./ledger.ts";
import { becameAvailable } from "./messages.ts";
import type { Parts } from "./parts.ts";
import { withoutPhoto, withPhoto } from "./photos.ts";
import { probeContacts } from "./probes.ts";
import { checkPriority, unavailableFrom } from "./stanzas.ts";

/** Takes presence without a `to`. */
export async function broadcast(parts: Parts, envelope: Envelope): Promise<void> {
  const { context, rosters, ledger, turns } = parts;
  const { stanza, from: jid, to: owner } = envelope;
  const sender = { id: envelope.origin.id, jid };
  const isLive = (): boolean => context.sessions.get(jid)?.id === sender.id;
  if (stanza.attrs.type === "unavailable") {
    return await turns.run(owner, async () => {
      if (isLive() && ledger.isAvailable(sender)) {
        context.setPresence(jid, undefined);
        context.multicast(stanza, [jid]);
      }
      await withdraw(parts, sender, stanza);
    });
  }

  checkPriority(stanza);
  const arrival = await turns.run(owner, async () => {
    const [roster, avatar] = await Promise.all([rosters.get(owner), parts.photos.of(owner)]);
    if (!isLive()) return undefined;
    const initial = !ledger.isAvailable(sender);
    const first = !context.sessions.of(owner).some(({ presence }) => presence);
    if (initial) ledger.setAvailable(sender, true);
    const shown = withPhoto(stanza, avatar?.hash);
    context.setPresence(jid, shown);
    context.multicast(shown, audienceOf(parts, owner, roster));
    if (!initial) return undefined;
    await probeContacts(parts, jid, roster);
    return { jid, first };
  });
  // Outside the turn: a listener may be waiting for this actor to take in a roster change.
  if (arrival) await context.emit(becameAvailable, arrival);
}

/** Repeats the presence of an account's sessions, now that its avatar is another. */
export function broadcastPhoto(parts: Parts, owner: string): Promise<void> {
  const { context, rosters, photos, turns } = parts;
  photos.forget(owner);
  return turns.run(owner, async () => {
    if (context.sessions.of(owner).length === 0) return;
    const [roster, avatar] = await Promise.all([rosters.get(owner), photos.of(owner)]);
    for (const { jid, presence } of context.sessions.of(owner)) {
      const shown = presence && withPhoto(presence, avatar?.hash ?? "");
      if (!shown || shown === presence) continue;
      // Kept, an empty photo would pass for the client's own wish to show none.
      context.setPresence(jid, avatar ? shown : withoutPhoto(shown));
      context.multicast(shown, audienceOf(parts, owner, roster));
    }
  });
}

/** Sends the unavailable presence that a session which has ended still owes. */
export function sessionEnded(parts: Parts, sender: Sender): Promise<void> {
  return parts.turns.run(
    bareOf(sender.jid),
    () => withdraw(parts, sender, unavailableFrom(sender.jid)),
  );
}

async function withdraw(parts: Parts, sender: Sender, unavailable: Element): Promise<void> {
  const { context, rosters, ledger } = parts;
  const owner = bareOf(sender.jid);
  const wasAvailable = ledger.isAvailable(sender);
  let told: string[] = [];
  if (wasAvailable) {
    // Rooms must hear of it even while the storage is down.
    const roster = await rosters.get(owner).catch((error) => {
      context.log.warn("Cannot tell contacts of a departure", { owner, error: messageOf(error) });
      return undefined;
    });
    told = audienceOf(parts, owner, roster);
    context.multicast(unavailable, told);
    ledger.setAvailable(sender, false);
    recordDeparture(parts, owner, unavailable);
  }
  await endDirected(parts, sender, [...ledger.directed(sender)], unavailable, new Set(told));
}

/** The account itself and its subscribers, less the local ones that are offline. */
function audienceOf({ context }: Parts, owner: string, roster: Roster | undefined): string[] {
  const audience = [owner];
  for (const [contact, item] of roster?.items ?? []) {
    if (!contactSeesOwner(item)) continue;
    const isOnline = context.sessions.of(contact).some(({ presence }) => presence);
    if (isOnline || context.domain(domainOf(contact))?.kind !== "host") audience.push(contact);
  }
  return audience;
}
