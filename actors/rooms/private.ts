/** Messages and iqs from one occupant to another. Neither learns the other's real address. */

import type { Envelope } from "../contract/mod.ts";
import { type Element, withAttrs, withChildren, xml } from "../../xmpp/element.ts";
import { errorElement, errorOf, payloadOf } from "../../xmpp/stanza.ts";
import { noSuchOccupant, refusal } from "./errors.ts";
import { asSaidBy } from "./groupchat.ts";
import { MUC_USER_NS, PING_NS, VCARD_NS } from "./namespaces.ts";
import { nickKey } from "./nicks.ts";
import { addressesOf, type Occupant } from "./occupants.ts";
import { roleAtLeast } from "./ranks.ts";
import type { Rewriter } from "./rewrite.ts";
import type { Room } from "./room.ts";

const LEAST_SENDER_ROLE = {
  anyone: "visitor",
  participants: "participant",
  moderators: "moderator",
} as const;

/** What an occupant's server answers, not their client. */
const ACCOUNT_NAMESPACES = new Set<string | undefined>([
  VCARD_NS,
  "http://jabber.org/protocol/pubsub",
]);

function requireRecipient(room: Room, nick: string): Occupant {
  const recipient = room.occupants.meantBy(nick);
  if (!recipient) throw noSuchOccupant(nick);
  return recipient;
}

function privateKey(sender: string, recipient: string, message: Element): string {
  return `${nickKey(sender)}\n${recipient}\n${message.attrs.id?.slice(0, 128)}`;
}

/** Passes a message on to all devices of the occupant called `nick`. */
export async function sendPrivately(
  room: Room,
  envelope: Envelope,
  nick: string,
  rewriter: Rewriter,
): Promise<void> {
  const sender = room.requireOccupant(envelope.from);
  if (envelope.stanza.attrs.type === "groupchat") {
    throw refusal("bad-request", 'A private message cannot be of type "groupchat"');
  }
  const { allowPm } = room.config;
  if (allowPm === "none" || !roleAtLeast(sender.role, LEAST_SENDER_ROLE[allowPm])) {
    throw refusal("forbidden", "You may not send private messages in this room");
  }
  const recipient = requireRecipient(room, nick);
  if (!room.trusts(envelope.from)) room.flood.chargeUser(envelope);
  const marker = xml("x", { xmlns: MUC_USER_NS });
  const said = withChildren(asSaidBy(room, sender, envelope.stanza), marker);
  const { id, from } = envelope;
  const stanza = await rewriter.rewrite(room, { id, stanza: said, sender: from, private: true });
  room.privateMessages.set(privateKey(sender.nick, recipient.nick, stanza), true);
  for (const to of addressesOf([recipient])) room.context.send(withAttrs(stanza, { to }));
}

/**
 * Passes an error back to the sender of a private message, and says whether it was about one.
 * Were it taken as a bounce, anyone could have an occupant removed by provoking their client.
 */
export function returnPrivateError(room: Room, { from, stanza }: Envelope, nick: string): boolean {
  const recipient = room.occupants.at(from);
  const error = errorOf(stanza);
  if (!recipient || !error) return false;
  if (!room.privateMessages.has(privateKey(nick, recipient.nick, stanza))) return false;
  const sender = room.occupants.meantBy(nick);
  const reply = xml(
    "message",
    { type: "error", from: room.addressOf(recipient.nick), id: stanza.attrs.id },
    errorElement(error.condition, { type: error.details.type }),
    xml("x", { xmlns: MUC_USER_NS }),
  );
  room.send(reply, addressesOf(sender ? [sender] : []));
  return true;
}

/** The iq to send on for a request to `nick`, or nothing for a self-ping (XEP-0410). */
export function relayedIq(
  room: Room,
  { from, stanza }: Envelope,
  nick: string,
): Element | undefined {
  const sender = room.requireOccupant(from);
  const recipient = requireRecipient(room, nick);
  const namespace = payloadOf(stanza)?.ns;
  if (namespace === PING_NS && recipient.nick === sender.nick) return undefined;
  const to = ACCOUNT_NAMESPACES.has(namespace) ? recipient.user : recipient.devices[0].jid;
  return withAttrs(stanza, { from: room.addressOf(sender.nick), to, id: undefined });
}
