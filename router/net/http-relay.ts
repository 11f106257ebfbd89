/** Carries one HTTP exchange between a socket and an actor, streaming both bodies. */

import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { HttpPeer } from "../../actors/contract/mod.ts";
import type { HttpResponse } from "../../actors/contract/protocol.ts";
import type { Supervisor } from "../runtime/supervisor.ts";

/** A request that has found its actor. */
export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly url: URL;
  readonly peer: HttpPeer;
}

const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]);

/** Answers with an RFC 9457 problem. */
export function sendProblem(response: ServerResponse, status: number, detail: string): void {
  response.writeHead(status, { "content-type": "application/problem+json" });
  response.end(JSON.stringify({ title: STATUS_CODES[status], status, detail }));
}

/** Resolves when the response has been sent. */
export async function relayToActor(actor: Supervisor, exchange: Exchange): Promise<void> {
  const { request, response, url, peer } = exchange;
  const method = request.method ?? "GET";
  if (!METHODS.has(method)) return sendProblem(response, 405, "That method is not supported");
  const body = method === "GET" || method === "HEAD" ? null : bodyOf(request);
  const headers = Object.entries(request.headers).map(([name, value]): [string, string] => [
    name,
    String(value),
  ]);
  const answer = await actor.submit<HttpResponse>(
    { kind: "http", request: { method, url: url.href, headers, body, peer } },
    { transfer: body ? [body] : undefined },
  );
  for (const [name, value] of answer.headers) response.appendHeader(name, value);
  // The rest of a body that the actor did not want would be taken for the next request.
  if (body && !request.complete) response.setHeader("connection", "close");
  response.writeHead(answer.status);
  if (answer.body) await sendBody(answer.body, response, actor.ended);
  response.end();
}

function bodyOf(request: IncomingMessage): ReadableStream<Uint8Array> {
  const chunks: AsyncIterator<Uint8Array> = request[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      // A copy, since a view would take its whole buffer across threads, other requests and all.
      if (done) controller.close();
      else controller.enqueue(new Uint8Array(value));
    },
  }, { highWaterMark: 0 });
}

async function sendBody(
  body: ReadableStream<Uint8Array>,
  response: ServerResponse,
  workerEnded?: AbortSignal,
): Promise<void> {
  const reader = body.getReader();
  const stop = (): void => {
    if (!response.writableEnded) response.destroy();
    reader.cancel().catch(() => {});
  };
  if (!workerEnded || response.destroyed) return stop();
  workerEnded.addEventListener("abort", stop);
  response.once("close", stop);
  try {
    if (response.getHeader("content-type") === "text/event-stream") response.flushHeaders();
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      if (!response.write(read.value)) await drained(response);
    }
  } finally {
    workerEnded.removeEventListener("abort", stop);
  }
}

function drained(response: ServerResponse): Promise<void> {
  if (response.destroyed) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      response.off("drain", done).off("close", done);
      resolve();
    };
    response.on("drain", done).on("close", done);
  });
}
