/** Reads entries of a log for the room itself. */

import type { Located, TimelineReader } from "../lib/timeline.ts";
import type { RoomEntry, RoomLogItem } from "./messages.ts";
import { stanzaOf } from "./room-entry.ts";

const MAX_HISTORY = 1000;
/** A join must stay quick even after a long run of presence. */
const MAX_EXAMINED = 5000;

/** An entry as the room gets it. */
export function itemOf(room: string, entry: Located<RoomEntry>): RoomLogItem {
  const { id, position: [time], value: { sender } } = entry;
  return { id, time, sender, stanza: stanzaOf(room, entry, false) };
}

/** The latest messages, oldest first. */
export async function readHistory(
  room: string,
  reader: TimelineReader<RoomEntry>,
  { limit, since }: { limit: number; since: number },
): Promise<RoomLogItem[]> {
  const wanted = Math.min(limit, MAX_HISTORY);
  if (wanted < 1) return [];
  const items: RoomLogItem[] = [];
  let examined = 0;
  for await (const entry of reader.walk({ since, reverse: true, batch: wanted })) {
    const { kind, removed } = entry.value;
    if (kind !== "presence" && kind !== "subject" && !removed) items.push(itemOf(room, entry));
    if (items.length >= wanted || ++examined >= MAX_EXAMINED) break;
  }
  return items.reverse();
}
