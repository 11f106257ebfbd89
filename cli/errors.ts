/** How failures reach the operator. */

import { OperatorError, UnavailableError } from "../actors/contract/mod.ts";
import { type Output, writeEscaped } from "./stdio.ts";

/** The command was understood, and failed. */
export const EXIT_FAILURE = 1;

/** The command line was not understood. */
export const EXIT_USAGE = 2;

/** Writes an error to stderr, with a stack trace only if it is a bug. Returns the exit code. */
export function reportFailure(error: unknown, output: Output): number {
  const expected = error instanceof OperatorError || error instanceof UnavailableError;
  writeEscaped(output, "stderr", expected ? error.message : Deno.inspect(error));
  return EXIT_FAILURE;
}
