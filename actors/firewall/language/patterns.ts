/** Lua patterns in rules. */

import type { Awaitable } from "../../contract/mod.ts";
import {
  LuaPattern,
  LuaPatternError,
  type PatternMode,
  StepLimitError,
} from "../../lib/lua-pattern.ts";
import { takingTurns } from "../../lib/lua-pattern-lane.ts";
import { CutOffError } from "./model.ts";
import { ScriptError } from "./syntax.ts";

const LONGEST_EXPANDED_PATTERN = 4096;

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

/** Runs a match without holding up other stanzas, and cuts the rule off if it is too slow. */
export function fairly(match: (steps: number) => boolean): Awaitable<boolean> {
  const result = takingTurns(match);
  if (!(result instanceof Promise)) return result;
  return result.catch((error: unknown) => {
    throw error instanceof StepLimitError ? new CutOffError(error.message) : error;
  });
}
