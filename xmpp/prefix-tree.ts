/** Bit prefixes of one address family, packed so that a million of them take tens of megabytes. */

const BLOCK_ENTRIES = 256;

/**
 * A two-level B-tree: sorted blocks of fixed-width records in typed arrays. A record is the
 * address as 32-bit words, then the prefix length.
 *
 * Prefixes nest or are disjoint, so the record just before an address either covers it, or shares
 * with it all the bits of any prefix that does. A look-up cuts the address down to those shared
 * bits and asks again, until they are fewer than the shortest prefix has.
 */
export class PrefixTree {
  readonly #words: number;
  readonly #width: number;
  readonly #blocks: Block[];
  /** How many prefixes there are of each length. */
  readonly #lengths: Uint32Array;
  readonly #key: Uint32Array;
  /** Where the last search ended: the last record not above the key, or -1 before the first. */
  #block = 0;
  #index = -1;
  #size = 0;

  constructor(addressBytes: number) {
    this.#words = addressBytes / 4;
    this.#width = this.#words + 1;
    this.#key = new Uint32Array(this.#width);
    this.#lengths = new Uint32Array(addressBytes * 8 + 1);
    this.#blocks = [this.#newBlock()];
  }

  /** The number of prefixes. */
  get size(): number {
    return this.#size;
  }

  /** Adds a prefix whose host bits are clear. */
  add(bytes: readonly number[], bits: number): void {
    this.#setKey(bytes, bits);
    if (this.#search()) return;
    if (this.#blocks[this.#block].count === BLOCK_ENTRIES) {
      this.#split(this.#block);
      this.#search();
    }
    const block = this.#blocks[this.#block];
    const offset = (this.#index + 1) * this.#width;
    block.records.copyWithin(offset + this.#width, offset, block.count * this.#width);
    block.records.set(this.#key, offset);
    block.count++;
    this.#lengths[bits]++;
    this.#size++;
  }

  /** Removes a prefix, and says whether it was there. */
  remove(bytes: readonly number[], bits: number): boolean {
    this.#setKey(bytes, bits);
    if (!this.#search()) return false;
    const block = this.#blocks[this.#block];
    const offset = this.#index * this.#width;
    block.records.copyWithin(offset, offset + this.#width, block.count * this.#width);
    if (--block.count === 0 && this.#blocks.length > 1) this.#blocks.splice(this.#block, 1);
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
      const { records } = this.#blocks[this.#block];
      const offset = this.#index * this.#width;
      const shared = this.#sharedBits(records, offset);
      if (shared >= records[offset + this.#words]) return true;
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

  #sharedBits(records: Uint32Array, offset: number): number {
    for (let word = 0; word < this.#words; word++) {
      const difference = records[offset + word] ^ this.#key[word];
      if (difference !== 0) return word * 32 + Math.clz32(difference);
    }
    return this.#words * 32;
  }

  /** Finds the last record that is not above the key, and says whether it equals the key. */
  #search(): boolean {
    let low = 0;
    let high = this.#blocks.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#compare(this.#blocks[middle].records, 0) <= 0) low = middle;
      else high = middle - 1;
    }
    this.#block = low;
    const { records, count } = this.#blocks[low];
    low = -1;
    high = count - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#compare(records, middle * this.#width) <= 0) low = middle;
      else high = middle - 1;
    }
    this.#index = low;
    return low >= 0 && this.#compare(records, low * this.#width) === 0;
  }

  #compare(records: Uint32Array, offset: number): number {
    for (let word = 0; word < this.#width; word++) {
      const value = records[offset + word];
      if (value !== this.#key[word]) return value < this.#key[word] ? -1 : 1;
    }
    return 0;
  }

  #split(position: number): void {
    const lower = this.#blocks[position];
    const upper = this.#newBlock();
    lower.count = upper.count = BLOCK_ENTRIES / 2;
    upper.records.set(lower.records.subarray(lower.count * this.#width));
    this.#blocks.splice(position + 1, 0, upper);
  }

  #newBlock(): Block {
    return { records: new Uint32Array(BLOCK_ENTRIES * this.#width), count: 0 };
  }
}

interface Block {
  readonly records: Uint32Array;
  count: number;
}
