/** The common types of option. */

import { parseJid } from "../../xmpp/jid.ts";
import { OptionError, type OptionSource, type OptionType, parseAs } from "./options.ts";

/** `true` or `false`. */
export const boolean: OptionType<boolean> = {
  expected: "true or false",
  parse: (raw) => typeof raw === "boolean" ? raw : undefined,
};

/** Any text. */
export const string: OptionType<string> = {
  expected: "a string",
  parse: (raw) => typeof raw === "string" ? raw : undefined,
};

/** A file or folder; the value is absolute. */
export const path: OptionType<string> = {
  expected: "a path",
  parse: (raw, source) => typeof raw === "string" && raw ? source.resolvePath(raw) : undefined,
};

/** An XMPP address; the value is normalised. */
export const jid: OptionType<string> = {
  expected: "an XMPP address",
  parse: (raw) => typeof raw === "string" ? parseJid(raw)?.full : undefined,
};

/** A domain name or IP literal; the value is normalised. */
export const domain: OptionType<string> = {
  expected: "a domain name",
  parse(raw) {
    const parsed = typeof raw === "string" ? parseJid(raw) : undefined;
    return parsed?.full === parsed?.domain ? parsed?.domain : undefined;
  },
};

/** An `http` or `https` URL. */
export const url: OptionType<string> = {
  expected: "an http or https URL",
  parse(raw) {
    const parsed = typeof raw === "string" ? URL.parse(raw) : null;
    return parsed && /^https?:$/.test(parsed.protocol) ? parsed.href : undefined;
  },
};

/** A number, fractions allowed. */
export function number(min = 0, max = Number.MAX_SAFE_INTEGER): OptionType<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return {
    expected: `a number ${range}`,
    parse: (raw) => typeof raw === "number" && raw >= min && raw <= max ? raw : undefined,
  };
}

/** A whole number. */
export function integer(min = 0, max = Number.MAX_SAFE_INTEGER): OptionType<number> {
  const inRange = number(min, max);
  return {
    expected: inRange.expected.replace("a number", "a whole number"),
    parse: (raw, source) => Number.isInteger(raw) ? inRange.parse(raw, source) : undefined,
  };
}

/** One of some words. */
export function oneOf<const Word extends string>(...words: Word[]): OptionType<Word> {
  return {
    expected: `one of ${words.map((word) => `"${word}"`).join(", ")}`,
    parse: (raw) => words.find((word) => word === raw),
  };
}

const DAY_SECONDS = 86_400;
const UNIT_SECONDS: readonly [RegExp, number][] = [
  [/^(s|secs?|seconds?|)$/, 1],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hours?)$/, 3600],
  [/^(d|days?)$/, DAY_SECONDS],
  [/^(w|weeks?)$/, 7 * DAY_SECONDS],
  [/^(mon|months?)$/, 31 * DAY_SECONDS],
  [/^(y|years?)$/, 365.2425 * DAY_SECONDS],
];

/** Seconds, or a number with a unit. The value is in milliseconds, and `Infinity` for never. */
export const duration: OptionType<number> = {
  expected: 'seconds, a time such as "90s", "5min", "2h", "7d", "1w", "6mon" or "1y", or "never"',
  parse(raw) {
    if (raw === "never" || raw === false) return Infinity;
    if (typeof raw === "number" && !Number.isNaN(raw)) return raw < 0 ? Infinity : raw * 1000;
    const match = typeof raw === "string" ? /^(\d+(?:\.\d+)?)\s*([a-z]*)$/i.exec(raw.trim()) : null;
    const unit = match && UNIT_SECONDS.find(([names]) => names.test(match[2].toLowerCase()));
    return unit ? Number(match[1]) * unit[1] * 1000 : undefined;
  },
};

/** A list. A single value stands for a list of one. */
export function list<Item>(item: OptionType<Item>): OptionType<readonly Item[]> {
  return {
    expected: `a list, each ${item.expected}`,
    parse(raw, source) {
      const items: unknown[] = Array.isArray(raw) ? raw : [raw];
      return items.map((value, index) => parsePart(`item ${index + 1}`, item, value, source));
    },
  };
}

/** A table with any keys. */
export function map<Item>(item: OptionType<Item>): OptionType<Readonly<Record<string, Item>>> {
  return {
    expected: `a table of values, each ${item.expected}`,
    parse(raw, source) {
      if (!isTable(raw)) return undefined;
      const parsed = Object.entries(raw).map(([key, value]) => [
        key,
        parsePart(`key "${key}"`, item, value, source),
      ]);
      return Object.fromEntries(parsed);
    },
  };
}

/** A table with known keys, all optional. */
export function table<Shape extends object>(
  fields: { readonly [Name in keyof Shape]: OptionType<Shape[Name]> },
): OptionType<Readonly<Partial<Shape>>> {
  const names = Object.keys(fields).join(", ");
  return {
    expected: `a table with the keys ${names}`,
    parse(raw, source) {
      if (!isTable(raw)) return undefined;
      const parsed: Partial<Shape> = {};
      for (const [key, value] of Object.entries(raw)) {
        if (!Object.hasOwn(fields, key)) {
          throw new OptionError(`has no key "${key}"; its keys are ${names}`);
        }
        const name = key as keyof Shape;
        parsed[name] = parsePart(`key "${key}"`, fields[name], value, source);
      }
      return parsed;
    },
  };
}

/** Whether a raw value is a TOML table. */
export function isTable(raw: unknown): raw is Record<string, unknown> {
  return typeof raw === "object" && raw !== null && !Array.isArray(raw) && !(raw instanceof Date);
}

function parsePart<Value>(
  label: string,
  type: OptionType<Value>,
  raw: unknown,
  source: OptionSource,
): Value {
  try {
    return parseAs(type, raw, source);
  } catch (error) {
    throw error instanceof OptionError ? new OptionError(`${label} ${error.message}`) : error;
  }
}
