/** The pages under `/muc_log`. Links are relative, because `http_paths` can move them all. */

import { type Context, Hono } from "hono";
import { z } from "zod";
import type { Logger } from "../../actors/contract/mod.ts";
import { readQuery } from "../api/operation.ts";
import { COSTLY, type Limits } from "../limits.ts";
import { DAY_MS, formatDay, parseDay } from "../parameters.ts";
import { Problem, problemOf, refuseUnrouted } from "../problem.ts";
import { HTML_TYPE, respond } from "../respond.ts";
import type { RoomDirectory } from "../room-logs.ts";
import { cursorParameter } from "../search-parameters.ts";
import { calendarView } from "./calendar-view.ts";
import { dayView } from "./day-view.ts";
import { readDay } from "./day.ts";
import { errorView } from "./error-view.ts";
import { exportDay, isExportFormat } from "./export.ts";
import type { RoomPage } from "./frame.ts";
import { settingFor } from "./line-view.ts";
import { liveStream } from "./live.ts";
import { serveResource } from "./resources.ts";
import { inListOrder, roomListView } from "./room-list-view.ts";
import { searchPage } from "./search.ts";
import {
  calendarVariables,
  dayVariables,
  listVariables,
  throughTemplate,
} from "./template-views.ts";
import { Visit } from "./visit.ts";

/** A date, then perhaps an export's ending or the cursor of a later part. */
const DAY_PATH = /^([^]*?)(?:\.(\w+)|~([\w-]+))?$/;
const placeSchema = z.object({ after: cursorParameter, at: z.string().optional() });

/** Serves the room list, calendars, days, searches and exports. */
export function logPages(directory: RoomDirectory, limits: Limits, log: Logger): Hono {
  const app = new Hono();
  const visit = (c: Context): Visit => new Visit(directory, c);

  app.onError((error, c) => {
    const problem = problemOf(error, log);
    const { site } = visit(c).page;
    const view = errorView({ site, root: `${site.logPath}/` }, problem);
    return c.body(view, problem.status, { "Content-Type": HTML_TYPE });
  });

  app.get(
    "/muc_log/@static/:name{.+}",
    (c) => serveResource(c, c.req.param("name"), visit(c).page.site.resourceFolder),
  );

  app.use("/muc_log/*", (c, next) => {
    limits.charge(c);
    return next();
  });

  app.get("/muc_log", (c) => c.redirect(`${visit(c).page.site.logPath}/${searchOf(c)}`, 301));

  app.get("/muc_log/", async (c) => {
    const { page, page: { site } } = visit(c);
    const rooms = inListOrder(site, await visit(c).rooms());
    const view = site.templateFile
      ? throughTemplate(site.templateFile, listVariables(page, rooms))
      : roomListView(page, rooms);
    return respond(c, await view, HTML_TYPE);
  });

  app.get("/muc_log/@search", (c) =>
    searchPage(c, visit(c).page, async (search) => {
      limits.charge(c, COSTLY - 1);
      return await directory.search(await visit(c).rooms(), search);
    }));

  app.get(
    "/muc_log/:room",
    (c) => c.redirect(`./${encodeURIComponent(c.req.param("room"))}/${searchOf(c)}`, 303),
  );

  app.get("/muc_log/:room/", async (c) => {
    const page = await visit(c).roomPage();
    const months = await page.room.log.months(page.presence);
    const view = page.site.templateFile
      ? await throughTemplate(page.site.templateFile, calendarVariables(page, months))
      : calendarView(page, months);
    return respond(c, view, HTML_TYPE);
  });

  app.get("/muc_log/:room/latest", async (c) => {
    const { room, presence } = await visit(c).roomPage();
    const latest = await room.log.neighbour(Number.MAX_SAFE_INTEGER, "before", presence);
    return c.redirect(formatDay(latest?.start ?? Date.now()) + searchOf(c), 303);
  });

  app.get("/muc_log/:room/search", async (c) => {
    const page = await visit(c).roomPage();
    return await searchPage(c, page, (search) => {
      limits.charge(c, COSTLY - 1);
      return directory.search([page.room], search);
    });
  });

  app.get("/muc_log/:room/live", async (c) => {
    const page = await visit(c).roomPage();
    const asked = { after: c.req.header("Last-Event-ID") ?? c.req.query("after") };
    const { after = [Date.now(), "!"] } = readQuery(placeSchema, asked);
    const headers = { "Content-Type": "text/event-stream", "X-Accel-Buffering": "no" };
    // Nobody would read the stream, and so nobody would end it.
    if (c.req.method === "HEAD") return c.body(null, 200, headers);
    async function isStillPublished(): Promise<boolean> {
      const found = await directory.find(page.room.jid);
      return typeof found === "object" && found.log.id === page.room.log.id;
    }
    const ended = limits.admitLive(c);
    return c.body(liveStream({ page, after, isStillPublished, ended }), 200, headers);
  });

  app.get("/muc_log/:room/:day", async (c) => {
    const page = await visit(c).roomPage();
    const [name, date, ending, after] = DAY_PATH.exec(c.req.param("day")) ?? [];
    const start = parseDay(date ?? "");
    if (start === undefined) {
      throw new Problem(400, `Cannot show the day "${name}": it must be a date such as 2026-01-31`);
    }
    if (ending === undefined) return await dayPage(c, page, start, after ?? c.req.query("after"));
    if (!isExportFormat(ending)) {
      throw new Problem(400, `Cannot export a day as "${ending}": it must be txt or jsonl`);
    }
    limits.charge(c, COSTLY - 1);
    return await exportDay(c, page, start, ending);
  });

  app.all("/muc_log/*", refuseUnrouted);
  return app;
}

async function dayPage(
  c: Context,
  page: RoomPage,
  start: number,
  after?: string,
): Promise<Response> {
  const day = await readDay(page, start, readQuery(placeSchema, { after, at: c.req.query("at") }));
  const view = page.site.templateFile
    ? await throughTemplate(page.site.templateFile, dayVariables(page, day))
    : dayView(await settingFor(page, day.lines), day);
  const exists = day.lines.length > 0 || day.live !== undefined ||
    (await page.room.log.days(start, start + DAY_MS, true)).length > 0;
  return exists ? respond(c, view, HTML_TYPE) : c.body(view, 404, { "Content-Type": HTML_TYPE });
}

function searchOf(c: Context): string {
  return new URL(c.req.url).search;
}
