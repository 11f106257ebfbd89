/** A room's subject. */

import type { Envelope } from "../contract/mod.ts";
import { delayElement } from "../../xmpp/datetime.ts";
import { child, childText, type Element, xml } from "../../xmpp/element.ts";
import { checkLength, refusal } from "./errors.ts";
import { asSaidBy, requireVoice } from "./groupchat.ts";
import { post } from "./log.ts";
import { occupantIdElement } from "./occupant-id.ts";
import type { Room } from "./room.ts";

const MAX_SUBJECT_LENGTH = 4096;

/** With a body or a thread, a subject is only that message's own. */
export function isSubjectChange(message: Element): boolean {
  return child(message, "subject") !== undefined && !child(message, "body") &&
    !child(message, "thread");
}

/** Stores a new subject and tells everyone. */
export async function changeSubject(room: Room, envelope: Envelope): Promise<void> {
  const { id, time, from, stanza } = envelope;
  const occupant = requireVoice(room, envelope);
  if (occupant.role !== "moderator" && !room.config.changeSubject) {
    throw refusal("forbidden", "Only moderators may change the subject of this room");
  }
  const text = childText(stanza, "subject") ?? "";
  checkLength("A subject", text, MAX_SUBJECT_LENGTH);
  const author = { nick: occupant.nick, occupantId: occupant.id };
  await room.save({ subject: { text, id, time, ...author, published: room.published } });
  await post(room, { id, time, stanza: asSaidBy(room, occupant, stanza), sender: from });
}

/** The message that ends a join. */
export function subjectMessage(room: Room): Element {
  const { subject } = room.record;
  if (!subject?.text) return xml("message", { type: "groupchat", from: room.jid }, xml("subject"));
  return xml(
    "message",
    { type: "groupchat", from: room.addressOf(subject.nick) },
    xml("subject", {}, subject.text),
    delayElement(subject.time, room.jid),
    occupantIdElement(subject.occupantId),
  );
}

/** A subject must not outlive the message that set it. */
export async function dropSubjectIfAmong(room: Room, removed: readonly string[]): Promise<void> {
  const { subject } = room.record;
  if (!subject || !removed.includes(subject.id)) return;
  await room.save({ subject: undefined });
  room.send(subjectMessage(room));
}
