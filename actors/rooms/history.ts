/** The messages that someone is sent on joining. */

import { readRoomHistory, type RoomLogItem } from "../archive/messages.ts";
import { messageOf } from "../contract/mod.ts";
import { delayElement, parseDateTime } from "../../xmpp/datetime.ts";
import { child, type Element, withChildren } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { isLogging, logNameOf } from "./log.ts";
import type { Room } from "./room.ts";

/** The most that a room sends, whatever is asked for. */
export function historyLimit(room: Room): number {
  return Math.min(room.config.historyLength, room.options.max_history_messages);
}

/** The history within all the limits of a join request, oldest first. */
export async function historyFor(room: Room, request: Element): Promise<Element[]> {
  const wishes = child(request, "history")?.attrs ?? {};
  const limit = Math.min(wholeNumber(wishes.maxstanzas), historyLimit(room));
  let characters = wholeNumber(wishes.maxchars);
  if (limit === 0 || characters === 0) return [];
  const since = Math.max(
    parseDateTime(wishes.since ?? "") ?? 0,
    Date.now() - wholeNumber(wishes.seconds) * 1000,
    0,
  );

  const messages: Element[] = [];
  for (const { stanza, time } of (await read(room, limit, since)).toReversed()) {
    const message = withChildren(stanza, delayElement(time, room.jid));
    if (characters !== Infinity) characters -= serialize(message).length;
    if (characters < 0) break;
    messages.push(message);
  }
  return messages.reverse();
}

async function read(room: Room, limit: number, since: number): Promise<RoomLogItem[]> {
  if (!isLogging(room)) return room.recent.all().filter(({ time }) => time >= since).slice(-limit);
  try {
    const query = { ...logNameOf(room), limit, since };
    return await room.context.call(readRoomHistory, query, room.service);
  } catch (error) {
    room.context.log.warn("Cannot read history", { room: room.jid, error: messageOf(error) });
    return [];
  }
}

/** A limit that is absent or malformed limits nothing. */
function wholeNumber(value: string | undefined): number {
  return value !== undefined && /^\d+$/.test(value) ? Number(value) : Infinity;
}
