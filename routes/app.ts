/** The public web: room logs, their API, and the health check. */

import { Hono } from "hono";
import type { Logger } from "../actors/contract/mod.ts";
import { describeApi } from "./api/openapi.ts";
import type { Operation } from "./api/operation.ts";
import { roomOperations } from "./api/room-operations.ts";
import { roomsApi } from "./api/rooms.ts";
import { Limits, type LimitSettings } from "./limits.ts";
import { logPages } from "./muc-log/pages.ts";
import { problemOf, problemResponse, refuseUnrouted } from "./problem.ts";
import { respondJson } from "./respond.ts";
import type { RoomDirectory } from "./room-logs.ts";

/** What the routes stand on. */
export interface WebDependencies {
  readonly rooms: RoomDirectory;
  readonly log: Logger;
  readonly version: string;
  limits(): LimitSettings;
  /** The API operations that other features serve now. */
  otherOperations(): readonly Operation[];
  /** Rejects if the server cannot do its work. */
  checkHealth(): Promise<void>;
}

const POLICY = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; " +
  "font-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; img-src 'self'";

const HEADERS = Object.entries({
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
  // A message can be taken back at any time.
  "Cache-Control": "no-cache",
});

/** Builds the app. Give its `fetch` the `HttpPeer`. */
export function createApp(dependencies: WebDependencies): Hono {
  const { rooms, log, version, otherOperations, checkHealth } = dependencies;
  const limits = new Limits(dependencies.limits);
  const app = new Hono();
  app.use(async (c, next) => {
    await next();
    const images = c.get("showsImages") ? " http: https:" : "";
    c.res.headers.set("Content-Security-Policy", POLICY + images);
    for (const [name, value] of HEADERS) c.res.headers.set(name, value);
  });
  app.onError((error, c) => problemResponse(c, problemOf(error, log)));

  app.get("/health", async (c) => {
    await checkHealth();
    return c.json({ status: "ok" });
  });
  app.use("/api/*", (c, next) => {
    limits.charge(c);
    return next();
  });
  app.get("/api/openapi.json", (c) => {
    const { apiPath } = rooms.site(rooms.services(new URL(c.req.url).hostname)[0]);
    const operations = [...Object.values(roomOperations), ...otherOperations()];
    return respondJson(c, describeApi(operations, { version, apiPath }));
  });
  app.route("/", roomsApi(rooms, limits));
  app.route("/", logPages(rooms, limits, log));
  app.all("*", refuseUnrouted);
  return app;
}
