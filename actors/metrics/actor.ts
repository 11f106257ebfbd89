import { serve } from "../contract/serve.ts";
import { httpProblem, wrongMethod } from "../lib/http-problem.ts";
import { checkBearer } from "../tokens/messages.ts";
import { collect } from "./collect.ts";
import type { feature, MetricsContext } from "./feature.ts";
import { exposition, OPENMETRICS_TYPE } from "./openmetrics.ts";

serve<typeof feature>((context) => ({
  async http(request): Promise<Response> {
    if (new URL(request.url).pathname !== "/metrics") {
      return httpProblem(404, "Cannot find anything at this address");
    }
    if (request.method !== "GET" && request.method !== "HEAD") {
      return wrongMethod(request.method, "GET, HEAD");
    }
    if (!await isAuthorized(context, request)) {
      const detail = 'Cannot show the metrics: send a bearer token from "tercet token create"';
      return httpProblem(401, detail, { "WWW-Authenticate": "Bearer" });
    }
    const headers = { "Content-Type": OPENMETRICS_TYPE, "Cache-Control": "no-store" };
    return new Response(exposition(await collect(context)), { headers });
  },
}));

async function isAuthorized(context: MetricsContext, { headers }: Request): Promise<boolean> {
  const authorization = headers.get("Authorization");
  if (authorization === null || !context.canCall(checkBearer)) return false;
  return (await context.call(checkBearer, { authorization })).name !== undefined;
}
