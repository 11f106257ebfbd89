/** Whose stanzas are checked at all. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Roster } from "../lib/roster-cache.ts";
import { contactSeesOwner } from "../roster/messages.ts";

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
