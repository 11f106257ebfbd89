/** Lua 5.4 patterns, matched on UTF-8 bytes in a bounded number of steps. */

import { Buffer } from "node:buffer";
import { type Item, LuaPatternError, parseItems, type Run } from "./lua-pattern-syntax.ts";

export { LuaPatternError };

/** Some tens of milliseconds at most, and several passes over the largest stanza. */
export const DEFAULT_STEP_LIMIT = 3_000_000;

/** A match was cut off, so its outcome is unknown. */
export class StepLimitError extends Error {
  override readonly name = "StepLimitError";
}

/**
 * - `find`: anywhere in the text, unless it starts with `^`; as Lua's `string.find`
 * - `scan`: anywhere, and `^` is an ordinary character; as Lua's `string.gmatch`
 * - `whole`: the text from end to end
 */
export type PatternMode = "find" | "scan" | "whole";

const NO_MATCH = -1;
/** Stands for the end of a position capture. */
const POSITION = -2;
const NOT_ASCII = /[\u0080-\uffff]/;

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
    if (first.max > 1 && !items.some(({ kind }) => kind === "again")) this.#leadingRun = first;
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

/** The state of matching one pattern against one text. */
class Search {
  /** The bounds of the last match. */
  start = 0;
  end = NO_MATCH;
  readonly #captureStarts: number[] = [];
  readonly #captureEnds: number[] = [];
  #stepsLeft: number;

  constructor(readonly items: readonly Item[], readonly bytes: string, readonly limit: number) {
    this.#stepsLeft = limit;
  }

  value(): string {
    const start = this.#captureStarts[0] ?? this.start;
    const end = this.#captureEnds[0] ?? this.end;
    return end === POSITION ? String(start + 1) : fromBytes(this.bytes.slice(start, end));
  }

  /** Where the items from `index` on end if they match at `at`. */
  match(index: number, at: number): number {
    for (; index < this.items.length && at !== NO_MATCH; index++) {
      this.#spend(1);
      const item = this.items[index];
      if (item.kind !== "run") at = this.#afterMarker(item, at);
      else if (item.min !== item.max) return this.#repeat(item, index + 1, at);
      else at = this.#accepts(item, at) ? at + 1 : NO_MATCH;
    }
    return at;
  }

  endOfRun(run: Run, start: number): number {
    let end = start;
    while (end - start < run.max && this.#accepts(run, end)) end++;
    this.#spend(end - start);
    return end;
  }

  #accepts({ set }: Run, at: number): boolean {
    return at < this.bytes.length && set[this.bytes.charCodeAt(at)] === 1;
  }

  #repeat(run: Run, rest: number, start: number): number {
    if (run.lazy) {
      for (let at = start;; at++) {
        const end = this.match(rest, at);
        if (end !== NO_MATCH || !this.#accepts(run, at)) return end;
      }
    }
    for (let at = this.endOfRun(run, start); at >= start + run.min; at--) {
      const end = this.match(rest, at);
      if (end !== NO_MATCH) return end;
    }
    return NO_MATCH;
  }

  #afterMarker(item: Exclude<Item, Run>, at: number): number {
    switch (item.kind) {
      case "open":
      case "position":
        this.#captureStarts[item.capture] = at;
        this.#captureEnds[item.capture] = POSITION;
        return at;
      case "close":
        this.#captureEnds[item.capture] = at;
        return at;
      case "again":
        return this.#afterRepetition(item.capture, at);
      case "balanced":
        return this.#afterBalanced(item.opener, item.closer, at);
      case "frontier": {
        const before = this.bytes.charCodeAt(at - 1) || 0;
        const after = this.bytes.charCodeAt(at) || 0;
        return !item.set[before] && item.set[after] ? at : NO_MATCH;
      }
      case "end":
        return at === this.bytes.length ? at : NO_MATCH;
    }
  }

  #afterRepetition(capture: number, at: number): number {
    const end = this.#captureEnds[capture];
    if (end === POSITION) return NO_MATCH;
    for (let from = this.#captureStarts[capture]; from < end; from++) {
      this.#spend(1);
      if (this.bytes.charCodeAt(from) !== this.bytes.charCodeAt(at++)) return NO_MATCH;
    }
    return at;
  }

  #afterBalanced(opener: number, closer: number, start: number): number {
    if (this.bytes.charCodeAt(start) !== opener) return NO_MATCH;
    let depth = 1;
    for (let at = start + 1; at < this.bytes.length; at++) {
      this.#spend(1);
      const byte = this.bytes.charCodeAt(at);
      if (byte === closer) depth--;
      else if (byte === opener) depth++;
      if (depth === 0) return at + 1;
    }
    return NO_MATCH;
  }

  #spend(steps: number): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft >= 0) return;
    throw new StepLimitError(`The pattern was cut off after ${this.limit} steps`);
  }
}

function toBytes(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text, "utf8").toString("latin1") : text;
}

function fromBytes(bytes: string): string {
  return NOT_ASCII.test(bytes) ? Buffer.from(bytes, "latin1").toString("utf8") : bytes;
}
