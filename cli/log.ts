/** Turns log records into lines on stderr. */

import type { LogLevel } from "../actors/contract/mod.ts";
import type { LogRecord } from "../router/config.ts";
import { printable } from "../xmpp/printable.ts";
import { writeLine } from "./stdio.ts";

const LEVEL_COLOURS: Readonly<Record<LogLevel, number>> = {
  debug: 90,
  info: 32,
  warn: 33,
  error: 31,
};

/** What `JSON.stringify` leaves as it is, though a terminal or a line reader would act on it. */
const UNSAFE_IN_JSON = /[\u007f-\u009f\u2028\u2029\p{Bidi_Control}]/gu;

/** Writes a record to stderr. */
export function writeLog(record: LogRecord, format: "text" | "json"): void {
  const coloured = !Deno.noColor && Deno.stderr.isTerminal();
  writeLine("stderr", format === "json" ? formatJson(record) : formatText(record, coloured));
}

/** One line: time, level, source, message, and then `name=value` for each field. */
export function formatText(record: LogRecord, coloured = false): string {
  const padded = record.level.padEnd(5);
  const level = coloured ? `\x1b[${LEVEL_COLOURS[record.level]}m${padded}\x1b[0m` : padded;
  const words = [`${record.source}:`, record.message];
  for (const [name, value] of Object.entries(record.fields)) {
    if (value === undefined) continue;
    const text = String(value);
    words.push(`${name}=${/^[^\s"=\\]+$/.test(text) ? text : JSON.stringify(text)}`);
  }
  const text = printable(words.join(" "));
  return `${new Date(record.time).toISOString()} ${level} ${text}`;
}

/** One line holding one object. */
export function formatJson({ time, level, source, message, fields }: LogRecord): string {
  const line = JSON.stringify({ time: new Date(time), level, source, message, fields });
  return line.replace(UNSAFE_IN_JSON, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}
