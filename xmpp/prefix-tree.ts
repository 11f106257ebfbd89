/** Bit prefixes of one address family, packed so that a million of them take tens of megabytes. */

const BLOCK_ENTRIES = 128;
const STRIDE = 8;

/**
 * A two-level B-tree: sorted blocks of fixed-width records in one typed array. A record is the
 * address as 32-bit words, then the prefix length.
 *
 * Prefixes nest or are disjoint, so the record just before an address either covers it, or shares
 * with it all the bits of any prefix that does. A look-up cuts the address down to those shared
 * bits and asks again, until they are fewer than the shortest prefix has.
 */
export class PrefixTree {
  readonly #words: number;
  readonly #width: number;
  /** The blocks, in the order in which they were made. Each is a count and then its records. */
  #heap: Uint32Array;
  #heapEnd = 0;
  readonly #freeBlocks: number[] = [];
  /** For each block in sorted order, its first record and then its place in the heap. */
  #directory: Uint32Array;
  #blockCount = 1;
  /** How many prefixes there are of each length. */
  readonly #lengths: Uint32Array;
  readonly #key: Uint32Array;
  /** Where the last search ended: at the last record not above the key, or -1 before the first. */
  #position = 0;
  #block = 0;
  #index = -1;
  #size = 0;

  constructor(addressBytes: number) {
    this.#words = addressBytes / 4;
    this.#width = this.#words + 1;
    this.#key = new Uint32Array(this.#width);
    this.#lengths = new Uint32Array(addressBytes * 8 + 1);
    this.#directory = new Uint32Array(this.#width + 1);
    this.#heap = new Uint32Array();
    this.#newBlock();
  }

  /** The number of prefixes. */
  get size(): number {
    return this.#size;
  }

  /** Adds a prefix whose host bits are clear. */
  add(bytes: readonly number[], bits: number): void {
    this.#setKey(bytes, bits);
    if (this.#search()) return;
    if (this.#heap[this.#block] === BLOCK_ENTRIES) {
      this.#split();
      this.#search();
    }
    const offset = this.#offsetOf(this.#index + 1);
    this.#heap.copyWithin(offset + this.#width, offset, this.#offsetOf(this.#heap[this.#block]++));
    this.#heap.set(this.#key, offset);
    if (this.#index < 0) this.#list(this.#position, this.#block);
    this.#lengths[bits]++;
    this.#size++;
  }

  /** Removes a prefix, and says whether it was there. */
  remove(bytes: readonly number[], bits: number): boolean {
    this.#setKey(bytes, bits);
    if (!this.#search()) return false;
    const offset = this.#offsetOf(this.#index);
    this.#heap.copyWithin(offset, offset + this.#width, this.#offsetOf(this.#heap[this.#block]--));
    if (this.#heap[this.#block] === 0 && this.#blockCount > 1) this.#dropBlock();
    else if (this.#index === 0) this.#list(this.#position, this.#block);
    this.#lengths[bits]--;
    this.#size--;
    return true;
  }

  /** Whether any prefix covers the address. */
  covers(bytes: readonly number[]): boolean {
    let bits = bytes.length * 8;
    this.#setKey(bytes, bits);
    while (true) {
      this.#search();
      if (this.#index < 0) return false;
      const offset = this.#offsetOf(this.#index);
      const shared = this.#sharedBits(offset);
      if (shared >= this.#heap[offset + this.#words]) return true;
      bits = Math.min(shared, bits - 1);
      while (bits >= 0 && this.#lengths[bits] === 0) bits--;
      if (bits < 0) return false;
      this.#shortenKey(bits);
    }
  }

  #setKey(bytes: readonly number[], bits: number): void {
    for (let word = 0, at = 0; word < this.#words; word++, at += 4) {
      this.#key[word] = bytes[at] << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3];
    }
    this.#key[this.#words] = bits;
  }

  #shortenKey(bits: number): void {
    for (let word = bits >> 5; word < this.#words; word++) {
      this.#key[word] &= ~(-1 >>> Math.max(0, bits - word * 32));
    }
    this.#key[this.#words] = bits;
  }

  #sharedBits(offset: number): number {
    for (let word = 0; word < this.#words; word++) {
      const difference = this.#heap[offset + word] ^ this.#key[word];
      if (difference !== 0) return word * 32 + Math.clz32(difference);
    }
    return this.#words * 32;
  }

  /** Finds the last record that is not above the key, and says whether it equals the key. */
  #search(): boolean {
    const key = this.#key;
    const width = this.#width;
    const directory = this.#directory;
    let position = 0;
    for (let span = this.#blockCount; span > 1;) {
      const half = span >> 1;
      const offset = (position + half) * (width + 1);
      const first = directory[offset];
      // Arithmetic in place of a branch, which the CPU would guess wrong half of the time.
      if (first !== key[0]) position += half * Number(first < key[0]);
      else if (compare(directory, offset, key) <= 0) position += half;
      span -= half;
    }

    // A scan lets the CPU fetch ahead in a block that is not in its cache; bisection would not.
    const heap = this.#heap;
    const block = directory[position * (width + 1) + width];
    const count = heap[block];
    let index = -1;
    for (let step = STRIDE; step >= 1; step = Math.floor(step / STRIDE)) {
      while (index + step < count && compare(heap, block + 1 + (index + step) * width, key) <= 0) {
        index += step;
      }
    }
    this.#position = position;
    this.#block = block;
    this.#index = index;
    return index >= 0 && compare(heap, this.#offsetOf(index), key) === 0;
  }

  #offsetOf(index: number): number {
    return this.#block + 1 + index * this.#width;
  }

  #split(): void {
    const upper = this.#newBlock();
    const half = BLOCK_ENTRIES / 2;
    this.#heap.copyWithin(upper + 1, this.#offsetOf(half), this.#offsetOf(BLOCK_ENTRIES));
    this.#heap[this.#block] = this.#heap[upper] = half;

    const row = this.#width + 1;
    const next = this.#position + 1;
    this.#directory = withRoom(this.#directory, (this.#blockCount + 1) * row);
    this.#directory.copyWithin((next + 1) * row, next * row, this.#blockCount++ * row);
    this.#list(next, upper);
  }

  #dropBlock(): void {
    const row = this.#width + 1;
    const start = this.#position * row;
    this.#directory.copyWithin(start, start + row, this.#blockCount-- * row);
    this.#freeBlocks.push(this.#block);
  }

  /** Writes a block's row in the directory. */
  #list(position: number, block: number): void {
    const start = position * (this.#width + 1);
    this.#directory.set(this.#heap.subarray(block + 1, block + 1 + this.#width), start);
    this.#directory[start + this.#width] = block;
  }

  #newBlock(): number {
    const free = this.#freeBlocks.pop();
    if (free !== undefined) return free;
    const block = this.#heapEnd;
    this.#heapEnd += 1 + BLOCK_ENTRIES * this.#width;
    this.#heap = withRoom(this.#heap, this.#heapEnd);
    return block;
  }
}

function compare(records: Uint32Array, offset: number, key: Uint32Array): number {
  for (let word = 0; word < key.length; word++) {
    const value = records[offset + word];
    if (value !== key[word]) return value < key[word] ? -1 : 1;
  }
  return 0;
}

function withRoom(array: Uint32Array, length: number): Uint32Array {
  if (array.length >= length) return array;
  const grown = new Uint32Array(Math.ceil(length * 1.25));
  grown.set(array);
  return grown;
}
