/** The query string of `/api/rooms/{room}/messages`. */

import { parseDateTime } from "../../xmpp/datetime.ts";
import { prepareResource } from "../../xmpp/jid.ts";
import { DAY_MS, parseCursor, parseDay } from "../parameters.ts";
import { Problem } from "../problem.ts";
import type { LineQuery } from "../room-logs.ts";

const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 500;
const MAX_SEARCH_LENGTH = 200;
const TIME = "a date such as 2026-01-31 or a time such as 2026-01-31T12:00:00Z";

/** Throws a 400 that names the parameter if one is bad. An empty one counts as absent. */
export function readMessagesQuery(
  parameters: Readonly<Record<string, string | undefined>>,
): LineQuery {
  function read<Value>(
    name: string,
    expected: string,
    parse: (text: string) => Value | undefined,
  ): Value | undefined {
    const text = parameters[name];
    if (!text) return undefined;
    const value = parse(text);
    if (value !== undefined) return value;
    throw new Problem(400, `Cannot use ${name} "${text.slice(0, 80)}": it must be ${expected}`);
  }

  const words = read("q", `at most ${MAX_SEARCH_LENGTH} characters`, parseWords) ?? [];
  return {
    newestFirst: true,
    nick: read("nick", "a nickname", prepareResource),
    since: read("since", TIME, (text) => parseDay(text) ?? parseDateTime(text)),
    until: read("until", TIME, parseUntil),
    cursor: read("cursor", "the `next` of an earlier answer", parseCursor),
    limit: read("limit", `a whole number from 1 to ${MAX_LIMIT}`, parseLimit) ?? DEFAULT_LIMIT,
    matches(line): boolean {
      if (line.kind !== "message") return false;
      const body = words.length > 0 ? fold(line.body) : "";
      return words.every((word) => body.includes(word));
    },
  };
}

/** A date includes its whole day. */
function parseUntil(text: string): number | undefined {
  const day = parseDay(text);
  return day === undefined ? parseDateTime(text) : day + DAY_MS;
}

function parseLimit(text: string): number | undefined {
  const limit = /^\d+$/.test(text) ? Number(text) : 0;
  return limit >= 1 && limit <= MAX_LIMIT ? limit : undefined;
}

function parseWords(text: string): string[] | undefined {
  return text.length > MAX_SEARCH_LENGTH ? undefined : fold(text).split(/\s+/).filter(Boolean);
}

/** Drops case and the accents of alphabets. */
function fold(text: string): string {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}
