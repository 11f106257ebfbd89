/** An account's presence, for one contact. */

import { bareOf } from "../../xmpp/jid.ts";
import { contactSeesOwner, type RosterChange } from "../roster/messages.ts";
import { directedAt, endDirected } from "./directed.ts";
import type { Parts } from "./parts.ts";
import { unavailableFrom } from "./stanzas.ts";

/** Whether an address is the owner's own or a subscriber's. */
export async function maySee({ rosters }: Parts, owner: string, viewer: string): Promise<boolean> {
  const contact = bareOf(viewer);
  return contact === owner || contactSeesOwner(await rosters.item(owner, contact));
}

/** Sends the presence of each available session but the viewer's. Answers how many there were. */
export function showSessions({ context }: Parts, owner: string, viewer: string): number {
  let shown = 0;
  for (const { jid, presence } of context.sessions.of(owner)) {
    if (!presence) continue;
    if (jid !== viewer) context.multicast(presence, [viewer]);
    shown++;
  }
  return shown;
}

/** Sends the owner's current presence, if the viewer may see it. */
export async function showCurrent(parts: Parts, owner: string, viewer: string): Promise<void> {
  if (!parts.context.sessions.of(owner).some(({ presence }) => presence)) return;
  if (await maySee(parts, owner, viewer)) showSessions(parts, owner, viewer);
}

/** Sends unavailable presence from each session that a contact can see. */
export function showUnavailable(parts: Parts, owner: string, contact: string): Promise<void> {
  const { context, turns } = parts;
  return turns.run(owner, async () => {
    const subscribed = await maySee(parts, owner, contact);
    for (const session of context.sessions.of(owner)) {
      const unavailable = unavailableFrom(session.jid);
      const told = subscribed && session.presence ? [contact] : [];
      context.multicast(unavailable, told);
      const addresses = directedAt(parts, session, contact);
      await endDirected(parts, session, addresses, unavailable, new Set(told));
    }
  });
}

/** Keeps the cache current, and takes the owner's presence from whoever lost the right to it. */
export function followRoster({ context, rosters, ledger }: Parts, change: RosterChange): void {
  rosters.apply(change);
  if (!contactSeesOwner(change.before) || contactSeesOwner(change.after)) return;
  for (const { jid } of ledger.availableOf(change.owner)) {
    context.multicast(unavailableFrom(jid), [change.contact]);
  }
}
