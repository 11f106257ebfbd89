/** A room's side of its log, which the archive keeps. */

import { appendToRoom, findInRoom, type LogName, type RoomLogItem } from "../archive/messages.ts";
import { messageOf } from "../contract/mod.ts";
import { child, type Element, withChildren, xml } from "../../xmpp/element.ts";
import { sortableId } from "../../xmpp/ids.ts";
import { messageRemoved } from "./messages.ts";
import { HINTS_NS, STANZA_ID_NS } from "./namespaces.ts";
import type { Occupant } from "./occupants.ts";
import { anonymousPresence, isShown, type News } from "./presence.ts";
import type { Room } from "./room.ts";

/** A message for everyone in the room. */
export interface Post {
  /** Becomes its stanza id. */
  readonly id: string;
  readonly time: number;
  readonly stanza: Element;
  /** The author's real JID; absent if the room itself speaks. */
  readonly sender?: string;
  /** The stanza ids of the messages that it takes back. */
  readonly removes?: readonly string[];
}

/** How the archive knows a room. */
export function logNameOf(room: Room): LogName {
  return { room: room.jid, logId: room.record.logId };
}

/** Whether the archive is there to ask, even if the room no longer adds to it. */
export function hasArchive(room: Room): boolean {
  return room.context.canCall(appendToRoom, room.service);
}

/** Whether new messages go to the log. */
export function isLogging(room: Room): boolean {
  return (room.config.logging || room.options.muc_log_all_rooms) && hasArchive(room);
}

/** A message by its stanza id, from memory or from the log. */
export async function findMessage(room: Room, id: string): Promise<RoomLogItem | undefined> {
  const recent = room.recent.get(id);
  if (recent || !hasArchive(room)) return recent;
  const item = await room.context.call(findInRoom, { ...logNameOf(room), id }, room.service);
  return item?.stanza.name === "message" ? item : undefined;
}

/**
 * Logs a message, then sends it to everyone. The archive stores in the order of the calls, and
 * `room.deliveries` keeps the broadcasts in that order while their commits overlap.
 */
export function post(room: Room, message: Post): Promise<void> {
  const kept = keep(room, message);
  const earlier = room.deliveries;
  const delivered = Promise.all([kept, earlier]).then(async ([{ stanza, removed }]) => {
    const cause = message.sender === undefined ? "moderated" : "retracted";
    // Whoever sees that a message is gone must not find its paste either.
    for (const id of removed) {
      await room.context.emit(messageRemoved, { ...logNameOf(room), id, cause });
    }
    room.send(stanza);
  });
  room.deliveries = delivered.catch(() => earlier);
  return delivered;
}

/** Returns the stanza to send, and the ids of the messages that it erased. */
async function keep(
  room: Room,
  { id, time, stanza, sender, removes = [] }: Post,
): Promise<{ stanza: Element; removed: ReadonlySet<string> }> {
  const stamped = withChildren(stanza, xml("stanza-id", { xmlns: STANZA_ID_NS, by: room.jid, id }));
  // A room that has stopped logging must still be able to erase what it logged before.
  const erasesFromLog = removes.some((target) => !room.recent.get(target));
  for (const target of removes) room.recent.delete(target);

  if (isLogging(room) || erasesFromLog) {
    const entry = { ...logNameOf(room), id, stanza, sender, published: room.published };
    const { stored, removed = [] } = await room.context.call(appendToRoom, entry, room.service);
    return { stanza: stored ? stamped : stanza, removed: new Set([...removes, ...removed]) };
  }
  const memorable = removes.length > 0 ||
    (child(stanza, "body") !== undefined && !child(stanza, "no-store", HINTS_NS));
  if (memorable) room.recent.add({ id, time, stanza: stamped, sender });
  return { stanza: memorable ? stamped : stanza, removed: new Set(removes) };
}

/** Logs a join or a leave, if the service does that. Never rejects: nobody is kept out by it. */
export async function logPresence(room: Room, occupant: Occupant, news: News = {}): Promise<void> {
  if (!room.options.muc_log_presences || !isLogging(room) || !isShown(room, occupant.role)) return;
  const entry = {
    ...logNameOf(room),
    id: sortableId(),
    stanza: anonymousPresence(room, news.gone ? { ...occupant, role: "none" } : occupant, news),
    sender: occupant.devices[0].jid,
    published: room.published,
  };
  try {
    await room.context.call(appendToRoom, entry, room.service);
  } catch (error) {
    room.context.log.warn("Cannot log a presence", { room: room.jid, error: messageOf(error) });
  }
}
