/** Checks bearer tokens without starting their actor. The feature declares `reads: [tokens]`. */

import type { Context } from "../contract/mod.ts";
import { tokens, type TokenScope } from "../tokens/messages.ts";
import { bearerToken, hashToken } from "./bearer.ts";
import { httpProblem } from "./http-problem.ts";

const SHOWN: Readonly<Record<TokenScope, string>> = {
  audit: "the audit log",
  metrics: "the metrics",
};

/** The answer to a request whose token does not open `scope`, or `undefined` if it does. */
export async function refusalFor(
  { settings, store }: Pick<Context, "settings" | "store">,
  { headers }: Request,
  scope: TokenScope,
): Promise<Response | undefined> {
  const token = bearerToken(headers.get("Authorization"));
  const isOn = settings.domains.some(({ features }) => features.includes("tokens"));
  const record = token && isOn ? await store.get(tokens, [await hashToken(token)]) : undefined;
  if (!record) {
    const detail = `Cannot show ${SHOWN[scope]}: send a bearer token from "tercet token create"`;
    return httpProblem(401, detail, { "WWW-Authenticate": "Bearer" });
  }
  if (record.only === undefined || record.only === scope) return undefined;
  const detail = `Cannot show ${SHOWN[scope]}: this token is only for ${SHOWN[record.only]}`;
  return httpProblem(403, detail, { "WWW-Authenticate": 'Bearer error="insufficient_scope"' });
}
