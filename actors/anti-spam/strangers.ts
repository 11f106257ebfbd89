/** Whose stanzas are checked at all. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import { managesRoom } from "../rooms/messages.ts";
import { contactSeesOwner } from "../roster/messages.ts";
import type { SpamContext } from "./feature.ts";

/** Whether a stanza passes whatever its recipient's roster says. */
export function isExempt({ stanza, from, to, target, origin }: Envelope): boolean {
  const isServerNotice = origin.kind === "actor" && from === domainOf(from);
  const isFromRoom = target === "absent" && stanza.attrs.type === "groupchat";
  return isServerNotice || isFromRoom || bareOf(from) === bareOf(to);
}

/** Whether a roster's owner has no ties to a sender, nor to a gateway at the sender's domain. */
export function isStranger({ items }: Roster, sender: string): boolean {
  const item = items.get(bareOf(sender));
  if (item && (item.subscription !== "none" || item.ask || item.approved)) return false;
  return !contactSeesOwner(items.get(domainOf(sender)));
}

/**
 * Whether one who joins a room is an admin of the server, or an owner or admin of the room.
 * Membership does not count, as some rooms give it to whoever registers.
 */
export async function isInCharge(context: SpamContext, { from, to }: Envelope): Promise<boolean> {
  const service = domainOf(to);
  if (context.domain(service)?.admins.includes(bareOf(from))) return true;
  return context.canCall(managesRoom, service) &&
    await context.call(managesRoom, { room: bareOf(to), user: from }, service);
}
