/** Config options, declared as data so that validation, defaults and the reference agree. */

/** What a parser may need to know about the config file. */
export interface OptionSource {
  /** Makes a path absolute, relative to the config file. */
  resolvePath(path: string): string;
}

/** Checks a value from the config file, and converts it to plain data. */
export interface OptionType<Value> {
  /** Completes "must be …", as in "a whole number of at least 1". */
  readonly expected: string;
  /** Throws {@link OptionError}, or returns `undefined` for a value that is not as `expected`. */
  parse(raw: unknown, source: OptionSource): Value | undefined;
}

/** A declared option. */
export interface Option<Value = unknown> {
  readonly type: OptionType<NonNullable<Value>>;
  readonly description: string;
  /** Written as in a config file, and parsed like one. */
  readonly default?: unknown;
  /** It cannot be set under `[host."NAME"]`. */
  readonly serverWide?: boolean;
  /** Never set; it carries the type. */
  readonly value?: { parsed: Value };
}

/** Options by their names in the config file. */
export type Options = Readonly<Record<string, Option>>;

/** The parsed values of some options. */
export type OptionValues<O extends Options> = {
  readonly [Name in keyof O]: NonNullable<O[Name]["value"]>["parsed"];
};

/** A bad value. The message completes "KEY …", as in `has no key "flg"`. */
export class OptionError extends Error {
  override readonly name = "OptionError";
}

interface OptionFacts {
  readonly description: string;
  readonly serverWide?: boolean;
}

/** Declares an option. Without a default, its value is `undefined` unless it is set. */
export function option<Value>(
  type: OptionType<Value>,
  facts: OptionFacts & { readonly default: unknown },
): Option<Value>;
export function option<Value>(
  type: OptionType<Value>,
  facts: OptionFacts,
): Option<Value | undefined>;
export function option(type: OptionType<NonNullable<unknown>>, facts: OptionFacts): Option {
  return { type, ...facts };
}

/** Parses a value, or throws an {@link OptionError} that says what would be valid. */
export function parseAs<Value>(type: OptionType<Value>, raw: unknown, source: OptionSource): Value {
  const value = type.parse(raw, source);
  if (value !== undefined) return value;
  throw new OptionError(`must be ${type.expected}, got ${JSON.stringify(raw)}`);
}
