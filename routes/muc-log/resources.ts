/** What is served under `@static`. */

import { join } from "node:path";
import type { Context } from "hono";
import { getMimeType } from "hono/utils/mime";
import { Problem } from "../problem.ts";
import { respond } from "../respond.ts";
import { LOG_SCRIPT, TIMESTAMPS_SCRIPT } from "./scripts.ts";
import { STYLESHEET } from "./stylesheet.ts";

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">` +
  `<rect width="32" height="32" rx="8" fill="#0d6e66"/>` +
  `<path d="M9 10h14M9 16h9M9 22h12" stroke="#fff" stroke-width="3" stroke-linecap="round"/></svg>`;

/** Modules and not files, so that they are in the executable and need no permission. */
const BUILT_IN = new Map([
  ["style.css", STYLESHEET],
  ["timestamps.js", TIMESTAMPS_SCRIPT],
  ["log.js", LOG_SCRIPT],
  ["icon.svg", ICON],
]);

/** The file of this name in the operator's folder, or else the built-in one. */
export async function serveResource(c: Context, name: string, folder?: string): Promise<Response> {
  const body = (folder && await readBelow(folder, name)) ?? BUILT_IN.get(name);
  if (body === undefined) throw new Problem(404, "Cannot find anything at this address");
  return respond(c, body, getMimeType(name) ?? "application/octet-stream");
}

async function readBelow(
  folder: string,
  name: string,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const parts = name.split("/");
  if (parts.some((part) => !/^[^.\\\p{Cc}][^\\\p{Cc}]{0,80}$/u.test(part))) return undefined;
  const path = join(folder, ...parts);
  const info = await Deno.stat(path).catch(() => undefined);
  return info?.isFile ? await Deno.readFile(path) : undefined;
}
