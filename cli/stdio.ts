/** Writes lines to this process's stdout and stderr. */

import { printable } from "../xmpp/printable.ts";

/** Data goes to stdout, and diagnostics to stderr. */
export type Stream = "stdout" | "stderr";

/** Takes a line, without its line break. */
export type Output = (stream: Stream, line: string) => void;

const encoder = new TextEncoder();

/** Writes at once, so nothing is lost on exit. A reader that has left, like `head`, is no error. */
export function writeLine(stream: Stream, line: string): void {
  let rest = encoder.encode(`${line}\n`);
  while (rest.length > 0) {
    try {
      rest = rest.subarray(Deno[stream].writeSync(rest));
    } catch (error) {
      if (error instanceof Deno.errors.WouldBlock) waitForReader();
      // A failure of stderr has nowhere to be reported, and must not stop the server.
      else if (error instanceof Deno.errors.BrokenPipe || stream === "stderr") return;
      else throw error;
    }
  }
}

/** Writes text of any number of lines, with control characters other than tab escaped. */
export function writeEscaped(output: Output, stream: Stream, text: string): void {
  for (const line of text.split("\n")) output(stream, line.split("\t").map(printable).join("\t"));
}

function waitForReader(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
}
