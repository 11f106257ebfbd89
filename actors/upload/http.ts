/** Takes and serves files at `/file_share/ID/NAME`. */

import { messageOf, UnavailableError } from "../contract/mod.ts";
import { bearerToken, hashToken } from "../lib/bearer.ts";
import { httpProblem, wrongMethod } from "../lib/http-problem.ts";
import type { Disk } from "./disk.ts";
import type { UploadContext } from "./feature.ts";
import type { Ledger, Upload } from "./ledger.ts";
import { presentation } from "./media-types.ts";
import { parseRange } from "./range.ts";

const FILE_PATH = /^\/file_share\/([\w-]{32})\/[^/]+$/;
const METHODS = "GET, HEAD, PUT, OPTIONS";

const COMMON_HEADERS = Object.entries({
  // `sandbox` gives whatever a browser does show an origin of its own.
  "Content-Security-Policy":
    "default-src 'none'; img-src 'self'; media-src 'self'; frame-ancestors 'none'; sandbox",
  "X-Content-Type-Options": "nosniff",
  "X-Robots-Tag": "noindex",
  "Referrer-Policy": "no-referrer",
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Expose-Headers": "Accept-Ranges, Content-Disposition, Content-Range, ETag",
});

const PREFLIGHT_HEADERS = {
  "Access-Control-Allow-Methods": METHODS,
  "Access-Control-Allow-Headers": "Authorization, Content-Type, Range, If-Range, If-None-Match",
  "Access-Control-Max-Age": "7200",
};

export class FileServer {
  constructor(
    private readonly context: UploadContext,
    private readonly ledger: Ledger,
    private readonly disk: Disk,
  ) {}

  async serve(request: Request): Promise<Response> {
    const response = await this.#route(request);
    for (const [name, value] of COMMON_HEADERS) response.headers.set(name, value);
    return response;
  }

  #route(request: Request): Response | Promise<Response> {
    const { method } = request;
    if (method === "OPTIONS") {
      return new Response(null, { status: 204, headers: PREFLIGHT_HEADERS });
    }
    const id = FILE_PATH.exec(new URL(request.url).pathname)?.[1];
    if (id === undefined) return notFound();
    if (method === "GET" || method === "HEAD") return this.#download(id, request);
    return method === "PUT" ? this.#upload(id, request) : wrongMethod(method, METHODS);
  }

  async #upload(id: string, { headers, body }: Request): Promise<Response> {
    const { ledger } = this;
    const tokenHash = await hashToken(bearerToken(headers.get("Authorization")) ?? "");
    const slot = await ledger.find(id);
    if (!slot) return httpProblem(404, "Cannot find the slot: ask for a new one");
    if (slot.tokenHash === undefined) return slotTaken();
    if (slot.tokenHash !== tokenHash) {
      const detail = "Cannot take the file: send the Authorization header of its slot";
      return httpProblem(401, detail, { "WWW-Authenticate": "Bearer" });
    }
    const announced = Number(headers.get("Content-Length") ?? slot.size);
    if (announced !== slot.size || !body) return wrongSize(slot, announced > slot.size ? 413 : 400);
    if (ledger.arriving.has(id)) return slotTaken();
    ledger.arriving.add(id);
    try {
      // Another request may have filled the slot while this one was looking it up.
      if ((await ledger.find(id))?.tokenHash === undefined) return slotTaken();
      return await this.#receive(slot, body);
    } finally {
      ledger.arriving.delete(id);
    }
  }

  async #receive(slot: Upload, body: ReadableStream<Uint8Array>): Promise<Response> {
    const { id, size } = slot;
    let refusal: Response;
    try {
      const whole = await this.disk.write(id, body, size);
      if (whole && await this.ledger.complete(id)) return new Response(null, { status: 201 });
      refusal = whole ? notFound() : wrongSize(slot, 400);
    } catch (error) {
      // The commit may have gone through, so the file has to stay.
      if (error instanceof UnavailableError) throw error;
      this.context.log.error("Cannot store an uploaded file", { error: messageOf(error) });
      refusal = httpProblem(507, "Cannot store the file: the server's log has the cause");
    }
    await this.disk.remove(id);
    return refusal;
  }

  async #download(id: string, request: Request): Promise<Response> {
    const file = await this.ledger.find(id);
    if (!file || file.tokenHash !== undefined) return notFound();
    const caching = { ETag: `"${id}"`, "Cache-Control": "private, max-age=3600" };
    if (request.headers.get("If-None-Match")?.includes(caching.ETag)) {
      return new Response(null, { status: 304, headers: caching });
    }
    const unchanged = (request.headers.get("If-Range") ?? caching.ETag) === caching.ETag;
    const range = unchanged ? parseRange(request.headers.get("Range") ?? "", file.size) : undefined;
    if (range === "unsatisfiable") {
      const detail = `Cannot send that range: the file has ${file.size} bytes`;
      return httpProblem(416, detail, { "Content-Range": `bytes */${file.size}` });
    }
    const { start, end } = range ?? { start: 0, end: file.size };
    const body = request.method === "HEAD" ? null : await this.disk.read(id, start, end);
    if (body === undefined) return notFound();
    const headers = {
      ...caching,
      ...presentation(file, this.context.options(file.service).http_file_share_safe_file_types),
      "Accept-Ranges": "bytes",
      "Content-Length": String(end - start),
      ...range && { "Content-Range": `bytes ${start}-${end - 1}/${file.size}` },
    };
    return new Response(body, { status: range ? 206 : 200, headers });
  }
}

function notFound(): Response {
  return httpProblem(404, "Cannot find the file: it may have expired");
}

function slotTaken(): Response {
  return httpProblem(409, "Cannot take the file: this slot is used; ask for a new one");
}

function wrongSize({ size }: Upload, status: 400 | 413): Response {
  return httpProblem(status, `Cannot take the file: its slot is for exactly ${size} bytes`);
}
