/** Reads files that hold one entry a line. */

import { decodeTextFile, TextFileError } from "../../xmpp/text-file.ts";
import { messageOf, OperatorError } from "../contract/mod.ts";

/** The text of a file in any usual encoding. Throws an `OperatorError` with file, line and cause. */
export async function readListFile(path: string): Promise<string> {
  try {
    return decodeTextFile(await Deno.readFile(path));
  } catch (error) {
    if (error instanceof TextFileError) {
      throw new OperatorError(`${path}:${error.line}: ${error.message}`);
    }
    const cause = error instanceof Deno.errors.NotFound ? "no such file" : messageOf(error);
    throw new OperatorError(`Cannot read "${path}": ${cause}`);
  }
}

/** The trimmed lines that are not blank, with their numbers from 1. */
export function* linesOf(text: string): Generator<{ line: string; number: number }> {
  // Not `split`, which would hold a million strings at once.
  for (let start = 0, number = 1; start < text.length; number++) {
    const lineFeed = text.indexOf("\n", start);
    const end = lineFeed < 0 ? text.length : lineFeed;
    const line = text.slice(start, end).trim();
    if (line) yield { line, number };
    start = end + 1;
  }
}
