import { serve } from "../contract/serve.ts";
import { refusalFor } from "../lib/api-access.ts";
import { httpProblem, wrongMethod } from "../lib/http-problem.ts";
import { collect } from "./collect.ts";
import type { feature } from "./feature.ts";
import { exposition, OPENMETRICS_TYPE } from "./openmetrics.ts";

serve<typeof feature>((context) => ({
  async http(request): Promise<Response> {
    if (new URL(request.url).pathname !== "/metrics") {
      return httpProblem(404, "Cannot find anything at this address");
    }
    if (request.method !== "GET" && request.method !== "HEAD") {
      return wrongMethod(request.method, "GET, HEAD");
    }
    const refusal = await refusalFor(context, request, "metrics");
    if (refusal) return refusal;
    const headers = { "Content-Type": OPENMETRICS_TYPE, "Cache-Control": "no-store" };
    return new Response(exposition(await collect(context)), { headers });
  },
}));
