/** Lua patterns in rules. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Awaitable } from "../../contract/mod.ts";
import {
  DEFAULT_STEP_LIMIT,
  LuaPattern,
  LuaPatternError,
  type PatternMode,
  StepLimitError,
} from "../../lib/lua-pattern.ts";
import { CutOffError } from "./model.ts";
import { ScriptError } from "./syntax.ts";

const QUICK_STEPS = 50_000;
const LONGEST_EXPANDED_PATTERN = 4096;

let slowLane: Promise<unknown> = Promise.resolve();

/** A pattern that stands in a script. */
export function compilePattern(source: string, mode: PatternMode): LuaPattern {
  try {
    return new LuaPattern(source, mode);
  } catch (error) {
    if (!(error instanceof LuaPatternError)) throw error;
    throw new ScriptError(`Cannot use pattern "${source}": ${error.message}`);
  }
}

/** A pattern that holds text from a stanza, which must stay out of the log. */
export function expandedPattern(source: string): LuaPattern {
  if (source.length > LONGEST_EXPANDED_PATTERN) {
    throw new CutOffError("The expanded pattern is too long");
  }
  try {
    return new LuaPattern(source);
  } catch (error) {
    if (!(error instanceof LuaPatternError)) throw error;
    throw new CutOffError("The expanded pattern is malformed");
  }
}

/**
 * Runs a match. One that is not quick starts over in a lane where such matches take turns with
 * all other stanzas, so that however many there are, others wait for one at most.
 */
export function fairly(match: (steps: number) => boolean): Awaitable<boolean> {
  try {
    return match(QUICK_STEPS);
  } catch (error) {
    if (!(error instanceof StepLimitError)) throw error;
  }
  let began = 0;
  const result = slowLane.then(() => sleep(1)).then(() => {
    began = performance.now();
    return matchToTheLimit(match);
  });
  // Resting for as long leaves half of the worker's time to everyone else.
  const rest = (): Promise<void> => sleep(performance.now() - began);
  slowLane = result.then(rest, rest);
  return result;
}

function matchToTheLimit(match: (steps: number) => boolean): boolean {
  try {
    return match(DEFAULT_STEP_LIMIT);
  } catch (error) {
    throw error instanceof StepLimitError ? new CutOffError(error.message) : error;
  }
}
