/** Keeps slow matches from holding up a worker's other stanzas. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Awaitable } from "../contract/mod.ts";
import { DEFAULT_STEP_LIMIT, StepLimitError } from "./lua-pattern.ts";

const QUICK_STEPS = 50_000;

let slowLane: Promise<unknown> = Promise.resolve();

/**
 * Runs a match. One that is not quick starts over in a lane where such matches take turns with
 * all other stanzas, so that however many there are, others wait for one at most. Rejects with a
 * `StepLimitError` if it runs out of steps there too.
 */
export function takingTurns(match: (steps: number) => boolean): Awaitable<boolean> {
  try {
    return match(QUICK_STEPS);
  } catch (error) {
    if (!(error instanceof StepLimitError)) throw error;
  }
  let began = 0;
  const result = slowLane.then(() => sleep(1)).then(() => {
    began = performance.now();
    return match(DEFAULT_STEP_LIMIT);
  });
  // Resting for as long leaves half of the worker's time to everyone else.
  const rest = (): Promise<void> => sleep(performance.now() - began);
  slowLane = result.then(rest, rest);
  return result;
}
