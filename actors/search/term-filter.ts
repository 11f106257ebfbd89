/**
 * A Bloom filter of a large segment's terms. Held in memory, it spares the search for a rare word
 * a read in every segment that lacks it.
 */

const BITS = 2 ** 18;
const MULTIPLIERS = [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f];

export function filterOf(terms: Iterable<number>): Uint8Array {
  const filter = new Uint8Array(BITS / 8);
  for (const term of terms) {
    for (const bit of bitsOf(term)) filter[bit >> 3] |= 1 << (bit & 7);
  }
  return filter;
}

/** Never `false` for a term that the filter was made with. */
export function mayHold(filter: Uint8Array, term: number): boolean {
  return bitsOf(term).every((bit) => filter[bit >> 3] & (1 << (bit & 7)));
}

function bitsOf(term: number): number[] {
  return MULTIPLIERS.map((multiplier) => Math.imul(term, multiplier) >>> (32 - Math.log2(BITS)));
}
