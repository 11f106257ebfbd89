/** Authors taking their messages back (XEP-0424). The archive erases them from the log. */

import type { RoomLogItem } from "../archive/messages.ts";
import { child, children, type Element } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { refusal } from "./errors.ts";
import { findMessage } from "./log.ts";
import { FASTEN_NS, OLD_RETRACT_NS, RETRACT_NS, STANZA_ID_NS } from "./namespaces.ts";
import type { Occupant } from "./occupants.ts";
import type { Room } from "./room.ts";

const CORRECTION_NS = "urn:xmpp:message-correct:0";

function retractionsIn(message: Element): Element[] {
  const fastened = children(message, "apply-to", FASTEN_NS);
  return [
    ...children(message, "retract", RETRACT_NS),
    ...fastened.filter((node) => child(node, "retract", OLD_RETRACT_NS)),
  ];
}

/** Whether a message asks to retract another, in either namespace. */
export function isRetraction(message: Element): boolean {
  return retractionsIn(message).length > 0;
}

/**
 * The stanza ids of the messages that a retraction takes back; refuses one that names someone
 * else's. A target that is unknown here may still be on screens, so that is no error.
 */
export async function retractedBy(
  room: Room,
  author: Occupant,
  message: Element,
): Promise<string[]> {
  const retractions = retractionsIn(message);
  if (retractions.length > 2) throw refusal("bad-request", "Retract one message at a time");
  const removed: string[] = [];
  for (const { attrs: { id } } of retractions) {
    if (!id) throw refusal("bad-request", "A retraction needs the id of a message");
    // The older namespace names a message by the id that its author gave it.
    const target = await findMessage(room, id) ??
      recentOf(room, author.user).findLast(({ stanza }) => ownIdsOf(stanza).includes(id));
    if (!target) continue;
    if (bareOf(target.sender ?? "") !== author.user) {
      throw refusal("forbidden", "You may retract only your own messages");
    }
    removed.push(...withCorrections(room, target));
  }
  return removed;
}

/** The stanza ids of a message and of its corrections in the room's memory. */
export function withCorrections(room: Room, target: RoomLogItem): string[] {
  const names = ownIdsOf(target.stanza);
  const corrections = recentOf(room, bareOf(target.sender ?? "")).filter(({ stanza }) => {
    const corrected = child(stanza, "replace", CORRECTION_NS)?.attrs.id;
    return corrected !== undefined && names.includes(corrected);
  });
  return [target.id, ...corrections.map(({ id }) => id)];
}

function recentOf(room: Room, user: string): RoomLogItem[] {
  return room.recent.all().filter(({ sender }) => sender !== undefined && bareOf(sender) === user);
}

function ownIdsOf(message: Element): (string | undefined)[] {
  return [message.attrs.id, child(message, "origin-id", STANZA_ID_NS)?.attrs.id];
}
