/** Reads what a day page shows. */

import { DAY_MS, dayOf, monthOf } from "../parameters.ts";
import { type Cursor, type Day, isPresence, type Line, type Month } from "../room-logs.ts";
import type { RoomPage } from "./frame.ts";

/** A day, or a part of a long one. */
export interface DayContent {
  readonly start: number;
  readonly lines: readonly Line[];
  readonly month: Month;
  readonly previous?: Day;
  readonly next?: Day;
  /** The day has lines before these. */
  readonly continued: boolean;
  /** Where the rest of a long day begins. */
  readonly more?: Cursor;
  /** Where new lines will follow, if this is the end of today. */
  readonly live?: Cursor;
}

const LINES_PER_PAGE = 2000;
/** How many lines are shown before the one that a link asks for. */
const LEAD_IN = 20;
/** Sorts before the order of every entry. */
const FIRST_ORDER = "!";

/** Whether a page shows this line. */
export function isShown({ presence }: RoomPage, line: Line): boolean {
  return presence || !isPresence(line);
}

/** Reads from the start of the day, from a cursor, or from a little before the line `at`. */
export async function readDay(
  page: RoomPage,
  start: number,
  { after, at }: { after?: Cursor; at?: string },
): Promise<DayContent> {
  const { room: { log }, presence } = page;
  const cursor = at === undefined ? after : await leadIn(page, start, at);
  const matches = (line: Line): boolean => isShown(page, line);
  const [{ lines, next: more }, days, previous, next] = await Promise.all([
    log.lines({ since: start, until: start + DAY_MS, cursor, limit: LINES_PER_PAGE, matches }),
    log.days(monthOf(start), monthOf(start, 1), presence),
    log.neighbour(start, "before", presence),
    log.neighbour(start, "after", presence),
  ]);
  const isLive = !more && start === dayOf(Date.now());
  const live = isLive ? lines.at(-1)?.position ?? cursor ?? [start, FIRST_ORDER] : undefined;
  const month = { start: monthOf(start), days };
  return { start, lines, month, previous, next, continued: cursor !== undefined, more, live };
}

async function leadIn(page: RoomPage, start: number, id: string): Promise<Cursor | undefined> {
  const { log } = page.room;
  const target = await log.line(id);
  if (!target || dayOf(target.time) !== start) return undefined;
  const { next } = await log.lines({
    since: start,
    cursor: target.position,
    newestFirst: true,
    limit: LEAD_IN + 1,
    matches: (line) => isShown(page, line),
  });
  return next;
}
