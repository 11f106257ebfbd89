/** Messages to everyone in a room. */

import type { Envelope } from "../contract/mod.ts";
import { child, type Element, withAttrs, withChildren } from "../../xmpp/element.ts";
import { refusal } from "./errors.ts";
import { post } from "./log.ts";
import { occupantIdElement } from "./occupant-id.ts";
import type { Occupant } from "./occupants.ts";
import { isRetraction, retractedBy } from "./retraction.ts";
import type { Rewriter } from "./rewrite.ts";
import type { Room } from "./room.ts";
import { cleanMessage } from "./sanitize.ts";

/** A message that a room has accepted. It is wrapped so that awaiting it does not await the disk. */
export interface Accepted {
  readonly delivered: Promise<void>;
  /** The stanza ids of the messages that it retracts. */
  readonly removes: readonly string[];
}

/** The sender's occupant, if the sender may speak now. */
export function requireVoice(room: Room, envelope: Envelope): Occupant {
  const occupant = room.requireOccupant(envelope.from);
  if (occupant.role === "visitor") throw refusal("forbidden", "You have no voice in this room");
  if (room.trusts(envelope.from)) return occupant;
  // Every reader answers a message with a marker, and those must not use up the room's rate.
  if (child(envelope.stanza, "body")) room.flood.charge(envelope);
  else room.flood.chargeUser(envelope);
  return occupant;
}

/** A message as the room passes it on: from the occupant's nick, with nothing forged. */
export function asSaidBy(room: Room, occupant: Occupant, message: Element): Element {
  const said = withChildren(cleanMessage(message), occupantIdElement(occupant.id));
  return withAttrs(said, { from: room.addressOf(occupant.nick), to: undefined });
}

/** Checks a groupchat message and starts it on its way. */
export async function accept(
  room: Room,
  envelope: Envelope,
  rewriter: Rewriter,
): Promise<Accepted> {
  const { id, time, from } = envelope;
  const occupant = requireVoice(room, envelope);
  const said = asSaidBy(room, occupant, envelope.stanza);
  const removes = isRetraction(said) ? await retractedBy(room, occupant, said) : [];
  const stanza = await rewriter.rewrite(room, { id, stanza: said, sender: from, private: false });
  return { delivered: post(room, { id, time, stanza, sender: from, removes }), removes };
}
