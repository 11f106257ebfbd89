/** Pastes on the web: the exact text, and a page beside it. */

import { type Context, Hono } from "hono";
import { COSTLY, type RequestLimit } from "../../routes/limits.ts";
import { Problem, problemOf, refuseUnrouted } from "../../routes/problem.ts";
import type { Logger } from "../contract/mod.ts";
import { errorPage, pastePage } from "./page.ts";
import type { Paste, Pastes } from "./pastes.ts";
import { STYLESHEET } from "./stylesheet.ts";

const PAGE_SUFFIX = ".html";

const HEADERS = Object.entries({
  "Content-Security-Policy":
    "default-src 'none'; style-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  // The link is all that protects a paste.
  "Referrer-Policy": "no-referrer",
  "X-Robots-Tag": "noindex",
  // A moderator can remove it at any time.
  "Cache-Control": "no-store",
});

/** Builds the app. */
export function createApp(pastes: Pastes, limit: RequestLimit, log: Logger): Hono {
  async function find(id: string): Promise<Paste> {
    const paste = await pastes.get(id);
    if (paste) return paste;
    throw new Problem(404, "Cannot find this paste: it has expired, was removed, or never existed");
  }

  const app = new Hono();
  app.use(async (c, next) => {
    await next();
    for (const [name, value] of HEADERS) c.res.headers.set(name, value);
  });
  app.onError((error, c) => {
    const problem = problemOf(error, log);
    if (c.req.path.endsWith(PAGE_SUFFIX)) return c.html(errorPage(problem), problem.status);
    return plainText(c, `${problem.message}\n`, problem.status);
  });

  app.get("/pastebin/@static/style.css", (c) => {
    return c.body(STYLESHEET, 200, { "Content-Type": "text/css; charset=utf-8" });
  });
  app.get("/pastebin/:name", async (c) => {
    const name = c.req.param("name");
    const isPage = name.endsWith(PAGE_SUFFIX);
    // Rooms wait for this actor whenever a message is long.
    limit.charge(c, isPage ? COSTLY : 1);
    if (isPage) {
      const id = name.slice(0, -PAGE_SUFFIX.length);
      return c.html(pastePage(id, await find(id)));
    }
    const { text } = await find(name);
    c.header("Link", `<${name}${PAGE_SUFFIX}>; rel="alternate"; type="text/html"`);
    return plainText(c, text, 200);
  });
  app.all("*", refuseUnrouted);
  return app;
}

function plainText(c: Context, text: string, status: 200 | Problem["status"]): Response {
  return c.body(text, status, { "Content-Type": "text/plain; charset=utf-8" });
}
