import * as fc from "fast-check";
import { StreamParser } from "../../xmpp/parser.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Element } from "../../xmpp/element.ts";

export const LIMITS = { stanzaBytes: 10_000, depth: 16, attributes: 16 };

export function header(contentNs = "jabber:client", extra = "") {
  return `<stream:stream xmlns="${contentNs}" xmlns:stream="http://etherx.jabber.org/streams"${extra}>`;
}

export function utf8(...parts: (string | number[])[]) {
  const encoder = new TextEncoder();
  return Uint8Array.from(
    parts.flatMap((part) => typeof part === "string" ? [...encoder.encode(part)] : part),
  );
}

export function check<T>(property: fc.Property<T>, numRuns = 200) {
  fc.assert(property, { seed: 6120, numRuns });
}

/** Everything that a parser reports for these reads. */
export function read(chunks: Uint8Array[], limits = LIMITS) {
  const result = {
    header: undefined as Element | undefined,
    contentNs: undefined as string | undefined,
    stanzas: [] as Element[],
    closed: false,
    error: undefined as string | undefined,
  };
  const parser = new StreamParser({
    open: (header, contentNs) => Object.assign(result, { header, contentNs }),
    element: (element) => result.stanzas.push(element),
    close: () => result.closed = true,
  }, limits);
  try {
    for (const chunk of chunks) parser.write(chunk);
  } catch (error) {
    if (!(error instanceof StreamError)) throw error;
    result.error = error.condition;
  }
  return result;
}

export function byteByByte(bytes: Uint8Array) {
  return Array.from(bytes, (byte) => Uint8Array.of(byte));
}

export function cutAt(bytes: Uint8Array, cuts: number[]) {
  const points = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b)];
  return points.map((start, index) => bytes.subarray(start, points[index + 1]));
}

export function joined(pieces: readonly string[], maxLength = 6) {
  return fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(""));
}
