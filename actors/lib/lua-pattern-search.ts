/** The backtracking behind lua-pattern.ts. */

import { Buffer } from "node:buffer";
import type { Item, Run } from "./lua-pattern-syntax.ts";

/** A match was cut off, so its outcome is unknown. */
export class StepLimitError extends Error {
  override readonly name = "StepLimitError";
}

export const NO_MATCH = -1;
/** Stands for the end of a position capture. */
const POSITION = -2;
/** Failures are remembered after this many steps, in texts of up to that many bytes. */
const CAREFREE_STEPS = 50;
const LONGEST_REMEMBERED = 8192;
const NOT_ASCII = /[\u0080-\uffff]/;

/** The state of matching one pattern against one text. */
export class Search {
  /** The bounds of the last match. */
  start = 0;
  end = NO_MATCH;
  readonly #captureStarts: number[] = [];
  readonly #captureEnds: number[] = [];
  /** For each repeated item, the positions from which it and the rest did not match. */
  readonly #failures?: Uint8Array[];
  #stepsLeft: number;

  constructor(readonly items: readonly Item[], readonly bytes: string, readonly limit: number) {
    this.#stepsLeft = limit;
    if (bytes.length <= LONGEST_REMEMBERED && !refersBack(items)) this.#failures = [];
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
      else if (item.min !== item.max) return this.#repeatOnce(item, index + 1, at);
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

  /** Remembering failures lets even a badly written pattern finish on text of ordinary length. */
  #repeatOnce(run: Run, rest: number, start: number): number {
    if (this.#failures?.[rest]?.[start]) return NO_MATCH;
    const end = this.#repeat(run, rest, start);
    if (end === NO_MATCH && this.#failures && this.limit - this.#stepsLeft > CAREFREE_STEPS) {
      (this.#failures[rest] ??= new Uint8Array(this.bytes.length + 1))[start] = 1;
    }
    return end;
  }

  #repeat(run: Run, rest: number, start: number): number {
    // Most positions fail on the very next byte, which is far cheaper to see from here.
    const next = this.items[rest];
    const needed = next?.kind === "run" && next.min > 0 ? next : undefined;
    const first = run.lazy ? start : this.endOfRun(run, start);
    const direction = run.lazy ? 1 : -1;
    for (let at = first; at >= start + run.min; at += direction) {
      this.#spend(1);
      const end = !needed || this.#accepts(needed, at) ? this.match(rest, at) : NO_MATCH;
      if (end !== NO_MATCH || (run.lazy && !this.#accepts(run, at))) return end;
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

/** If so, whether the rest matches depends on more than the position. */
export function refersBack(items: readonly Item[]): boolean {
  return items.some(({ kind }) => kind === "again");
}

export function toBytes(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text, "utf8").toString("latin1") : text;
}

function fromBytes(bytes: string): string {
  return NOT_ASCII.test(bytes) ? Buffer.from(bytes, "latin1").toString("utf8") : bytes;
}
