/** Lua 5.4 patterns, matched on UTF-8 bytes in a bounded number of steps. */

import { NO_MATCH, refersBack, Search, StepLimitError, toBytes } from "./lua-pattern-search.ts";
import { type Item, LuaPatternError, parseItems, type Run } from "./lua-pattern-syntax.ts";

export { LuaPatternError, StepLimitError };

/** Some tens of milliseconds at most, and several passes over the largest stanza. */
export const DEFAULT_STEP_LIMIT = 3_000_000;

/**
 * - `find`: anywhere in the text, unless it starts with `^`; as Lua's `string.find`
 * - `scan`: anywhere, and `^` is an ordinary character; as Lua's `string.gmatch`
 * - `whole`: the text from end to end
 */
export type PatternMode = "find" | "scan" | "whole";

/** A compiled pattern. Its methods throw a {@link StepLimitError} when they run out of steps. */
export class LuaPattern {
  readonly #items: readonly Item[];
  readonly #anchored: boolean;
  /** The one byte that every match begins with, which `indexOf` finds far faster. */
  readonly #firstByte?: string;
  /** If a match fails at the start of such a run, it fails everywhere within it. */
  readonly #leadingRun?: Run;

  /** Throws a {@link LuaPatternError} if the pattern is malformed. */
  constructor(readonly source: string, mode: PatternMode = "find") {
    const caret = mode !== "scan" && source.startsWith("^");
    const items = parseItems(toBytes(caret ? source.slice(1) : source));
    this.#items = mode === "whole" ? [...items, { kind: "end" }] : items;
    this.#anchored = caret || mode === "whole";
    const first = items.find(({ kind }) => kind !== "open");
    if (first?.kind !== "run" || this.#anchored) return;
    const byte = first.set.indexOf(1);
    if (first.min > 0 && byte >= 0 && byte === first.set.lastIndexOf(1)) {
      this.#firstByte = String.fromCharCode(byte);
    }
    if (first.max > 1 && !refersBack(items)) this.#leadingRun = first;
  }

  /** Whether it matches. */
  test(text: string, steps = DEFAULT_STEP_LIMIT): boolean {
    return this.#next(new Search(this.#items, toBytes(text), steps));
  }

  /** The number of matches that do not overlap. */
  count(text: string, steps = DEFAULT_STEP_LIMIT): number {
    const search = new Search(this.#items, toBytes(text), steps);
    let count = 0;
    while (this.#next(search)) count++;
    return count;
  }

  /** For each match that does not overlap the last: its first capture, or else all of it. */
  *matches(text: string, steps = DEFAULT_STEP_LIMIT): Generator<string> {
    const search = new Search(this.#items, toBytes(text), steps);
    while (this.#next(search)) yield search.value();
  }

  #next(search: Search): boolean {
    const { bytes } = search;
    const lastStart = this.#anchored ? 0 : bytes.length;
    for (let start = Math.max(search.end, 0); start <= lastStart; start++) {
      if (this.#firstByte) start = bytes.indexOf(this.#firstByte, start);
      if (start < 0) return false;
      const end = search.match(0, start);
      if (end === NO_MATCH) {
        if (this.#leadingRun) start = search.endOfRun(this.#leadingRun, start);
      } else if (end !== search.end) {
        search.start = start;
        search.end = end;
        return true;
      }
    }
    return false;
  }
}
