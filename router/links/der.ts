/** Just enough DER (X.690) to read the parts of a certificate that `node:crypto` does not show. */

/** One value. */
export interface Der {
  readonly tag: number;
  readonly content: Uint8Array;
}

const LONG_LENGTH = 0x80;

/** The values that follow each other in `bytes`. Throws a `RangeError` if they are not DER. */
export function readDer(bytes: Uint8Array): Der[] {
  const values: Der[] = [];
  let at = 0;
  while (at < bytes.length) {
    const tag = bytes[at++];
    let length = bytes[at++];
    if (length >= LONG_LENGTH) {
      const digits = bytes.subarray(at, at += length - LONG_LENGTH);
      length = numberOf(digits);
      if (digits[0] === 0 || length < LONG_LENGTH) throw new RangeError("A DER length is padded");
    }
    if (!(at + length <= bytes.length)) throw new RangeError("A DER value is cut short");
    values.push({ tag, content: bytes.subarray(at, at += length) });
  }
  return values;
}

/** The values inside a constructed one; none if it is absent. */
export function inside(value: Der | undefined): Der[] {
  return value ? readDer(value.content) : [];
}

/** Big-endian bytes as a number. */
export function numberOf(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum * 256 + byte, 0);
}

/** An object identifier in its dotted form. */
export function oidOf({ content }: Der): string {
  const arcs: number[] = [];
  let arc = 0;
  for (const byte of content) {
    arc = arc * 128 + (byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0;
  }
  const top = Math.min(2, Math.floor(arcs[0] / 40));
  return [top, arcs[0] - top * 40, ...arcs.slice(1)].join(".");
}
