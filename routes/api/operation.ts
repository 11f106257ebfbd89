/** An API operation as data: one schema both validates its requests and describes them. */

import { z } from "zod";
import { parseDateTime } from "../../xmpp/datetime.ts";
import { DAY_MS, parseDay } from "../parameters.ts";
import { Problem } from "../problem.ts";

/** A `GET` that answers with JSON. */
export interface Operation {
  readonly id: string;
  /** As in `/api/rooms/{room}`. */
  readonly path: string;
  readonly summary: string;
  readonly pathParameters?: z.ZodObject;
  readonly query: z.ZodObject;
  readonly response: z.ZodType;
  /** It needs `Authorization: Bearer`. */
  readonly bearer?: boolean;
  /** The statuses of the problems that it may answer with. */
  readonly errors: readonly number[];
}

const SHOWN_LENGTH = 80;
const TIME = "a date such as 2026-01-31 or a time such as 2026-01-31T12:00:00Z";

/** Text that `parse` accepts. `expected` completes "it must be …". */
export function parameter<Value>(
  description: string,
  expected: string,
  parse: (text: string) => Value | undefined,
): z.ZodType<Value, string> {
  return z.string().describe(description).transform((text, context) => {
    const value = parse(text);
    if (value !== undefined) return value;
    context.addIssue({ code: "custom", message: expected });
    return z.NEVER;
  });
}

/** In Unix milliseconds. */
export const sinceParameter = parameter(
  `From this moment on: ${TIME}`,
  TIME,
  (text) => parseDay(text) ?? parseDateTime(text),
).optional();

/** In Unix milliseconds, exclusive. */
export const untilParameter = parameter(
  "Before this time, or through this date",
  TIME,
  (text) => {
    const day = parseDay(text);
    return day === undefined ? parseDateTime(text) : day + DAY_MS;
  },
).optional();

/** The size of a page. */
export function limitParameter(usual: number, most: number): z.ZodType<number> {
  const error = `a whole number from 1 to ${most}`;
  return z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error })
    .default(usual).describe("The most items in one answer");
}

/** Throws a 400 that names the parameter if one is bad. An empty one counts as absent. */
export function readQuery<Schema extends z.ZodObject>(
  schema: Schema,
  parameters: Readonly<Record<string, string | undefined>>,
): z.output<Schema> {
  const given = Object.entries(parameters).filter(([, text]) => text?.trim());
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const name = String(path[0]);
  const shown = (parameters[name] ?? "").slice(0, SHOWN_LENGTH).toWellFormed();
  throw new Problem(400, `Cannot use ${name} "${shown}": it must be ${message}`);
}
