/** The pages under `/muc_log`. Links are relative, because `http_paths` can move them all. */

import { type Context, Hono } from "hono";
import type { Logger } from "../../actors/contract/mod.ts";
import { prepareLocal } from "../../xmpp/jid.ts";
import {
  DAY_MS,
  formatCursor,
  formatDay,
  parseCursor,
  parseDay,
  requireRoom,
} from "../parameters.ts";
import { Problem, problemOf, refuseUnrouted } from "../problem.ts";
import type { Cursor, PublicRoom, RoomDirectory, RoomLookup } from "../room-logs.ts";
import { calendarView } from "./calendar-view.ts";
import { dayView } from "./day-view.ts";
import { errorView, type RoomPage } from "./layout.ts";
import { roomListView } from "./room-list-view.ts";
import { STYLESHEET } from "./stylesheet.ts";

const LINES_PER_PAGE = 2000;
const HTML = { "Content-Type": "text/html; charset=utf-8" };

/** Serves the room list, calendars and days. */
export function logPages(directory: RoomDirectory, log: Logger): Hono {
  const app = new Hono();
  const servicesOf = (c: Context): readonly string[] =>
    directory.services(new URL(c.req.url).hostname);
  const rootOf = (c: Context): string => `${directory.logPath(servicesOf(c)[0])}/`;

  async function roomPageOf(c: Context, name: string): Promise<RoomPage> {
    const local = prepareLocal(name);
    if (!local) throw new Problem(400, `Cannot use the room "${name}": it is not a valid name`);
    let found: RoomLookup;
    for (const service of servicesOf(c)) {
      found = await directory.find(`${local}@${service}`) ?? found;
      if (typeof found === "object") break;
    }
    const room = requireRoom(found, local);
    return { room, presence: room.logsPresence && c.req.query("p") === "s" };
  }

  app.onError((error, c) => {
    const problem = problemOf(error, log);
    return c.body(errorView(problem, rootOf(c)), problem.status, HTML);
  });

  app.get("/muc_log", (c) => c.redirect(rootOf(c), 301));

  app.get("/muc_log/", async (c) => {
    const rooms = new Map<string, PublicRoom>();
    for (const service of servicesOf(c)) {
      for (const room of await directory.list(service)) {
        // A path names no service, so it can only lead to the first room of that name.
        if (!rooms.has(room.local)) rooms.set(room.local, room);
      }
    }
    return c.body(roomListView([...rooms.values()]), 200, HTML);
  });

  app.get(
    "/muc_log/@static/style.css",
    (c) => c.body(STYLESHEET, 200, { "Content-Type": "text/css; charset=utf-8" }),
  );

  app.get(
    "/muc_log/:room",
    (c) => c.redirect(`./${encodeURIComponent(c.req.param("room"))}/${searchOf(c)}`, 303),
  );

  app.get("/muc_log/:room/", async (c) => {
    const page = await roomPageOf(c, c.req.param("room"));
    return c.body(calendarView(page, await page.room.log.days(page.presence)), 200, HTML);
  });

  app.get("/muc_log/:room/latest", async (c) => {
    const { room, presence } = await roomPageOf(c, c.req.param("room"));
    const latest = await room.log.neighbour(Number.MAX_SAFE_INTEGER, "before", presence);
    return c.redirect(formatDay(latest?.start ?? Date.now()) + searchOf(c), 303);
  });

  app.get("/muc_log/:room/:day", async (c) => {
    const page = await roomPageOf(c, c.req.param("room"));
    const { room: { log }, presence } = page;
    const start = readDay(c.req.param("day"));
    const [{ lines, next: more }, previous, next] = await Promise.all([
      log.lines({
        since: start,
        until: start + DAY_MS,
        cursor: readCursor(c.req.query("after")),
        limit: LINES_PER_PAGE,
        matches: ({ kind }) => presence || (kind !== "joined" && kind !== "left"),
      }),
      log.neighbour(start, "before", presence),
      log.neighbour(start, "after", presence),
    ]);
    const day = { start, lines, previous, next, more: more && formatCursor(more) };
    return c.body(dayView(page, day), 200, HTML);
  });

  app.all("/muc_log/*", refuseUnrouted);
  return app;
}

function searchOf(c: Context): string {
  return new URL(c.req.url).search;
}

function readDay(text: string): number {
  const start = parseDay(text);
  if (start !== undefined) return start;
  throw new Problem(400, `Cannot show the day "${text}": it must be a date such as 2026-01-31`);
}

function readCursor(text: string | undefined): Cursor | undefined {
  if (!text) return undefined;
  const cursor = parseCursor(text);
  if (cursor) return cursor;
  throw new Problem(400, `Cannot go on after "${text}": it must come from a page's own link`);
}
