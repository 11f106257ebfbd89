/** HTTP errors, and their form as problem details (RFC 9457). */

import type { Context } from "hono";
import { type Logger, messageOf, UnavailableError } from "../actors/contract/mod.ts";

const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  429: "Too Many Requests",
  500: "Internal Server Error",
  503: "Service Unavailable",
} as const;

/** Thrown by a route to answer with an error. The message is shown to whoever asked. */
export class Problem extends Error {
  override readonly name = "Problem";
  readonly title: string;

  constructor(readonly status: keyof typeof TITLES, detail: string) {
    super(detail);
    this.title = TITLES[status];
  }
}

/** The problem to show for anything thrown. An unexpected error is logged, not shown. */
export function problemOf(error: unknown, log: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof UnavailableError) {
    return new Problem(503, "Cannot answer now: try again in a moment");
  }
  log.error("Cannot answer a web request", { error: messageOf(error) });
  return new Problem(500, "Cannot answer: the server's log has the cause");
}

/** The handler for whatever no route took. */
export function refuseUnrouted(c: Context): never {
  const { method } = c.req;
  if (method === "GET" || method === "HEAD") {
    throw new Problem(404, "Cannot find anything at this address");
  }
  c.header("Allow", "GET, HEAD");
  throw new Problem(405, `Cannot answer ${method}: only GET and HEAD are allowed`);
}

/** Answers with `application/problem+json`. */
export function problemResponse(c: Context, { status, title, message }: Problem): Response {
  const body = JSON.stringify({ type: "about:blank", title, status, detail: message });
  return c.body(body, status, { "Content-Type": "application/problem+json" });
}
