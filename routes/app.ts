/** The public web: room logs, their API, and the health check. */

import { Hono } from "hono";
import type { Logger } from "../actors/contract/mod.ts";
import { roomsApi } from "./api/rooms.ts";
import { logPages } from "./muc-log/pages.ts";
import { problemOf, problemResponse, refuseUnrouted } from "./problem.ts";
import type { RoomDirectory } from "./room-logs.ts";

/** What the routes stand on. */
export interface WebDependencies {
  readonly rooms: RoomDirectory;
  readonly log: Logger;
  /** Rejects if the server cannot do its work. */
  checkHealth(): Promise<void>;
}

const SECURITY_HEADERS = Object.entries({
  "Content-Security-Policy":
    "default-src 'none'; style-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
  // A message can be taken back at any time.
  "Cache-Control": "no-cache",
});

/** Builds the app. */
export function createApp({ rooms, log, checkHealth }: WebDependencies): Hono {
  const app = new Hono();
  app.use(async (c, next) => {
    await next();
    for (const [name, value] of SECURITY_HEADERS) c.res.headers.set(name, value);
  });
  app.onError((error, c) => problemResponse(c, problemOf(error, log)));

  app.get("/health", async (c) => {
    await checkHealth();
    return c.json({ status: "ok" });
  });
  app.route("/", roomsApi(rooms));
  app.route("/", logPages(rooms, log));
  app.all("*", refuseUnrouted);
  return app;
}
