/** What every request to the admin pages must pass. */

import type { Context, MiddlewareHandler } from "hono";
import type { HttpPeer } from "../../actors/contract/mod.ts";
import { IpSet } from "../../xmpp/ip-set.ts";
import { Problem } from "../problem.ts";

const LOOPBACK = new IpSet(["127.0.0.0/8", "::1"]);
const LOOPBACK_NAME = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/;
const LARGEST_FORM = 32 * 1024;

const HEADERS = Object.entries({
  "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; " +
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  // With `no-referrer`, browsers would send our own forms with `Origin: null`.
  "Referrer-Policy": "same-origin",
  "Cache-Control": "no-store",
});

export const protectiveHeaders: MiddlewareHandler = async (c, next) => {
  await next();
  for (const [name, value] of HEADERS) c.res.headers.set(name, value);
};

/** The name counts too: a proxy that adds no forwarding headers makes everyone look local. */
export const privateChannel: MiddlewareHandler = (c, next) => {
  const { ip, secure }: HttpPeer = c.env;
  if (secure || (LOOPBACK.contains(ip) && LOOPBACK_NAME.test(new URL(c.req.url).hostname))) {
    return next();
  }
  throw new Problem(
    403,
    "Cannot take a password without encryption: use HTTPS, or localhost on the server itself",
  );
};

/** Reads a form that one of these pages sent. */
export async function readForm(c: Context): Promise<Record<string, string | undefined>> {
  if (!isSameOrigin(c)) throw new Problem(403, "Cannot take a form from another site");
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of c.req.raw.body ?? []) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > LARGEST_FORM) {
      throw new Problem(400, `Cannot take the form: it may have ${LARGEST_FORM} bytes`);
    }
  }
  return Object.fromEntries(new URLSearchParams(text));
}

/** What sends neither header is no browser, so no other site can have made it send anything. */
function isSameOrigin({ req }: Context): boolean {
  const site = req.header("Sec-Fetch-Site");
  if (site !== undefined) return site === "same-origin";
  const origin = req.header("Origin");
  return origin === undefined || origin === new URL(req.url).origin;
}
