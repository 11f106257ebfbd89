/** Answers that a client can keep, and ask about again. */

import { createHash } from "node:crypto";
import type { Context } from "hono";

export const HTML_TYPE = "text/html; charset=utf-8";

const encoder = new TextEncoder();

/** The ETag comes from the content, because a reaction or a removal can change any past day. */
export function respond(
  c: Context,
  body: string | Uint8Array<ArrayBuffer>,
  type: string,
): Response {
  const bytes = typeof body === "string" ? encoder.encode(body) : body;
  const tag = `"${createHash("sha1").update(bytes).digest("base64url")}"`;
  const known = c.req.header("If-None-Match")?.split(",").map((text) => text.trim()) ?? [];
  if (known.some((other) => other === "*" || other.replace(/^W\//, "") === tag)) {
    return c.body(null, 304, { ETag: tag });
  }
  return c.body(bytes, 200, {
    ETag: tag,
    "Content-Type": type,
    "Content-Length": String(bytes.length),
  });
}

/** The same for JSON. */
export function respondJson(c: Context, value: unknown): Response {
  return respond(c, JSON.stringify(value), "application/json");
}
