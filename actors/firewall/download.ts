/** One conditional GET, with a time limit and a size limit. */

import { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";

export interface Download {
  readonly status: number;
  readonly etag?: string;
  readonly bytes: Uint8Array;
}

const TIMEOUT_MS = 30_000;
const LARGEST_BYTES = 32 * 1024 * 1024;
const MOST_REDIRECTS = 5;

/** Follows redirects. Rejects for a network error, but not for a status. */
export async function download(url: string, verify: boolean, etag?: string): Promise<Download> {
  const headers: Record<string, string> = etag ? { "if-none-match": etag } : {};
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  if (!verify && url.startsWith("https:")) return await downloadUnverified(url, headers, signal);
  const response = await fetch(url, { headers, signal });
  const bytes = await collect(response.body ?? []);
  return { status: response.status, etag: response.headers.get("etag") ?? undefined, bytes };
}

/** `fetch` cannot be told to accept any certificate. */
async function downloadUnverified(
  url: string,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<Download> {
  const { get } = await import("node:https");
  for (let redirects = 0;; redirects++) {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      get(url, { headers, signal, rejectUnauthorized: false }, resolve).on("error", reject);
    });
    const { statusCode: status = 0, headers: { etag, location } } = response;
    const bytes = await collect(response);
    const isRedirect = location !== undefined && status >= 300 && status < 400;
    if (!isRedirect || redirects === MOST_REDIRECTS) return { status, etag, bytes };
    url = new URL(location, url).href;
  }
}

async function collect(body: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > LARGEST_BYTES) throw new Error(`The list has more than ${LARGEST_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
