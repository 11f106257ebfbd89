/** Reads the published part of a room's log from the archive's tables. */

import type { Cursor, Day, Line, PublicLog } from "../../routes/room-logs.ts";
import { type DayCounts, roomDays, roomLog } from "../archive/messages.ts";
import type { Entry, Store } from "../contract/mod.ts";
import { TimelineReader } from "../lib/timeline.ts";
import { lineOf } from "./line.ts";

/** The most entries, and the most characters of them, that one page looks at. */
const MAX_EXAMINED = 10_000;
const MAX_EXAMINED_LENGTH = 8_000_000;
const MAX_BATCH = 500;
const DAYS_AT_ONCE = 8;

/** The log that is stored under `logId`. */
export function publicLog(store: Store, logId: string): PublicLog {
  const reader = new TimelineReader(store, roomLog, logId);
  return {
    async lines({ since, until, nick, newestFirst, cursor, limit, matches }) {
      const entries = reader.walk({
        since,
        until,
        peer: nick,
        reverse: newestFirst,
        ...(newestFirst ? { before: cursor } : { after: cursor }),
        batch: Math.min(limit + 1, MAX_BATCH),
      });
      const lines: Line[] = [];
      let examined = 0;
      let length = 0;
      let lastShown: Cursor | undefined;
      for await (const entry of entries) {
        const line = lineOf(entry);
        if (line && matches(line)) {
          if (lines.length === limit) return { lines, next: lastShown };
          lines.push(line);
          lastShown = entry.position;
        }
        length += entry.value.xml.length;
        if (++examined >= MAX_EXAMINED || length >= MAX_EXAMINED_LENGTH) {
          return { lines, next: entry.position };
        }
      }
      return { lines };
    },

    async days(presence) {
      const records = await store.scan(roomDays, { prefix: [logId] });
      return activeDays(records, presence);
    },

    async neighbour(start, side, presence) {
      let from = start;
      while (true) {
        const key = [logId, from] as const;
        const bound = side === "before" ? { end: key, reverse: true } : { after: key };
        const records = await store.scan(roomDays, {
          prefix: [logId],
          ...bound,
          limit: DAYS_AT_ONCE,
        });
        const [nearest] = activeDays(records, presence);
        if (nearest || records.length < DAYS_AT_ONCE) return nearest;
        from = records[DAYS_AT_ONCE - 1].key[1];
      }
    },
  };
}

function activeDays(
  records: readonly Entry<readonly [string, number], DayCounts>[],
  presence: boolean,
): Day[] {
  return records
    .map(({ key: [, start], value }) => ({
      start,
      count: value.messages + (presence ? value.presences : 0),
    }))
    .filter((day) => day.count > 0);
}
