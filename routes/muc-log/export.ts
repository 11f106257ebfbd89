/** A whole day as a file, read only as fast as the client takes it. */

import type { Context } from "hono";
import { messageOf } from "../api/message.ts";
import { DAY_MS, formatDay } from "../parameters.ts";
import type { Cursor, Line, LinePage } from "../room-logs.ts";
import { isShown } from "./day.ts";
import type { RoomPage } from "./frame.ts";
import { wordingOf } from "./wording.ts";

const LINES_AT_ONCE = 500;
/** Controls and direction overrides, with which a message could pose as another line. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u2028-\u202e\u2066-\u2069]/gu;

const FORMATS = {
  txt: { type: "text/plain; charset=utf-8", write: asText },
  jsonl: {
    type: "application/x-ndjson",
    write: (line: Line): string => JSON.stringify({ ...messageOf(line), kind: line.kind }),
  },
};

/** A file name's ending. */
export type ExportFormat = keyof typeof FORMATS;

export function isExportFormat(ending: string): ending is ExportFormat {
  return Object.hasOwn(FORMATS, ending);
}

export async function exportDay(
  c: Context,
  page: RoomPage,
  start: number,
  format: ExportFormat,
): Promise<Response> {
  const { type, write } = FORMATS[format];
  const encoder = new TextEncoder();
  const read = (cursor?: Cursor): Promise<LinePage> =>
    page.room.log.lines({
      since: start,
      until: start + DAY_MS,
      cursor,
      limit: LINES_AT_ONCE,
      matches: (line) => isShown(page, line),
    });
  // Before the headers, so that a failing storage still gets its status.
  let part = await read();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      controller.enqueue(encoder.encode(part.lines.map((line) => `${write(line)}\n`).join("")));
      if (part.next) part = await read(part.next);
      else controller.close();
    },
  }, { highWaterMark: 0 });
  const name = `${page.room.local.replace(/[^\w.-]/g, "_")}-${formatDay(start)}.${format}`;
  return c.body(body, 200, {
    "Content-Type": type,
    "Content-Disposition": `attachment; filename="${name}"`,
  });
}

function asText(line: Line): string {
  const { nick, verb, body } = wordingOf(line);
  const said = verb === undefined
    ? `<${nick}> ${body}`
    : `* ${nick} ${verb}${body ? `: ${body}` : ""}`;
  const { attachment, correctedBy } = line;
  const attached = attachment && !said.includes(attachment.url) ? ` ${attachment.url}` : "";
  const text = `${said}${attached}${correctedBy ? " (corrected later)" : ""}`;
  const time = new Date(line.time).toISOString().slice(11, 19);
  return `[${time}] ${text.replace(UNPRINTABLE, "").replaceAll("\n", "\n    ")}`;
}
