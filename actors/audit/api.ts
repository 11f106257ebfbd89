/** `GET /api/audit`. */

import { auditQuerySchema } from "../../routes/api/audit-operation.ts";
import { readQuery } from "../../routes/api/operation.ts";
import { Problem } from "../../routes/problem.ts";
import { refusalFor } from "../lib/api-access.ts";
import { httpProblem, wrongMethod } from "../lib/http-problem.ts";
import type { AuditContext } from "./feature.ts";
import { eventJson } from "./json.ts";
import { readPage } from "./query.ts";

const HEADERS = { "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff" };

export async function serveApi(context: AuditContext, request: Request): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname !== "/api/audit") return httpProblem(404, "Cannot find anything at this address");
  if (request.method !== "GET" && request.method !== "HEAD") {
    return wrongMethod(request.method, "GET, HEAD");
  }
  const refusal = await refusalFor(context, request, "audit");
  if (refusal) return refusal;
  try {
    const query = readQuery(auditQuerySchema, Object.fromEntries(searchParams));
    const { events, next = null } = await readPage(context.store, query);
    return Response.json({ events: events.map(eventJson), next }, { headers: HEADERS });
  } catch (error) {
    if (error instanceof Problem) return httpProblem(400, error.message);
    throw error;
  }
}
