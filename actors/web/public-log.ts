/** Reads the published part of a room's log from the archive's tables. */

import { DAY_MS, dayOf } from "../../routes/parameters.ts";
import type { Cursor, Line, LinePage, LineQuery, News, PublicLog } from "../../routes/room-logs.ts";
import { type RoomEntry, roomLog } from "../archive/messages.ts";
import type { Store } from "../contract/mod.ts";
import { TimelineReader } from "../lib/timeline.ts";
import type { Calendars } from "./calendars.ts";
import { lineOf } from "./line.ts";
import type { Watchers } from "./watchers.ts";

/** What all logs are read from. */
export interface LogSources {
  readonly store: Store;
  readonly calendars: Calendars;
  readonly watchers: Watchers;
}

/** The most entries, and the most characters of them, that one page looks at. */
const MAX_EXAMINED = 10_000;
const MAX_EXAMINED_LENGTH = 8_000_000;
const MAX_BATCH = 500;
const NEWS_AT_ONCE = 100;
/** Well below a page's lines, because long messages and reactions also fill a page. */
const LONG_DAY = 1000;

/** The log that is stored under `id`, from the time `since` on. */
export function publicLog(sources: LogSources, id: string, since: number): PublicLog {
  const { store, calendars, watchers } = sources;
  const reader = new TimelineReader(store, roomLog, id);
  const firstDay = dayOf(since);
  return {
    id,
    since,
    lines: (query) => readLines(reader, { ...query, since: Math.max(query.since ?? 0, since) }),
    news: (after) => readNews(reader, after, since),
    months: (presence) => calendars.months(id, firstDay, presence),
    days: (from, until, presence) => calendars.days(id, Math.max(from, firstDay), until, presence),
    watch: (wake) => watchers.add(id, wake),

    async line(lineId) {
      const entry = await reader.find(lineId);
      return entry && entry.position[0] >= since ? lineOf(entry) : undefined;
    },

    async neighbour(start, side, presence) {
      const from = side === "after" ? Math.max(start, firstDay - DAY_MS) : start;
      const day = await calendars.neighbour(id, from, side, presence);
      return day && day.start >= firstDay ? day : undefined;
    },

    async longDays(starts) {
      const reads = [...new Set(starts)].map((day) => calendars.days(id, day, day + 1, true));
      const days = (await Promise.all(reads)).flat();
      return new Set(days.filter(({ count }) => count > LONG_DAY).map(({ start }) => start));
    },
  };
}

async function readLines(reader: TimelineReader<RoomEntry>, query: LineQuery): Promise<LinePage> {
  const { since, until, nick, newestFirst, cursor, limit, matches } = query;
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
  for await (const entry of entries) {
    const line = lineOf(entry);
    if (line && matches(line)) {
      if (lines.length === limit) return { lines, next: lines.at(-1)?.position };
      lines.push(line);
    }
    length += entry.value.xml.length;
    if (++examined >= MAX_EXAMINED || length >= MAX_EXAMINED_LENGTH) {
      return { lines, next: entry.position };
    }
  }
  return { lines };
}

async function readNews(
  reader: TimelineReader<RoomEntry>,
  after: Cursor,
  since: number,
): Promise<News> {
  const added: Line[] = [];
  const affected = new Map<string, Cursor>();
  let cursor = after;
  let count = 0;
  for await (const entry of reader.walk({ after, since, batch: NEWS_AT_ONCE })) {
    cursor = entry.position;
    const line = lineOf(entry);
    if (line) added.push(line);
    for (const position of entry.value.affects ?? []) {
      if (position[0] >= since) affected.set(position.join(), position);
    }
    if (++count === NEWS_AT_ONCE) break;
  }
  const earlier = await Promise.all([...affected.values()].map((position) => reader.at(position)));
  const changed = earlier.flatMap((entry) => (entry && lineOf(entry)) ?? []);
  return { added, changed, cursor, more: count === NEWS_AT_ONCE };
}
