/** The forms that days, cursors and rooms take in URLs. */

import { Buffer } from "node:buffer";
import { Problem } from "./problem.ts";
import type { Cursor, PublicRoom, RoomLookup } from "./room-logs.ts";

export const DAY_MS = 86_400_000;

/** As `YYYY-MM-DD`, in UTC. */
export function formatDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** The first millisecond of a `YYYY-MM-DD` that exists. */
export function parseDay(text: string): number | undefined {
  const start = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(start) && formatDay(start) === text ? start : undefined;
}

/** As opaque, URL-safe text. */
export function formatCursor([time, order]: Cursor): string {
  return Buffer.from(`${time} ${order}`).toString("base64url");
}

/** Reverses {@link formatCursor}. */
export function parseCursor(text: string): Cursor | undefined {
  const match = /^(\d{1,15}) ([!-~]{1,64})$/.exec(Buffer.from(text, "base64url").toString());
  return match ? [Number(match[1]), match[2]] : undefined;
}

/** The room that a look-up found, or else the problem to answer with. */
export function requireRoom(found: RoomLookup, name: string): PublicRoom {
  if (found === undefined) throw new Problem(404, `Cannot find the room "${name}"`);
  if (found === "closed") {
    throw new Problem(403, `Cannot show the room "${name}": its log is not published`);
  }
  return found;
}

/** The first millisecond of the day that holds a time. */
export function dayOf(time: number): number {
  return Math.floor(time / DAY_MS) * DAY_MS;
}

/** The first millisecond of the month that holds a time, or of one `later` months on. */
export function monthOf(time: number, later = 0): number {
  const date = new Date(dayOf(time));
  return date.setUTCMonth(date.getUTCMonth() + later, 1);
}
