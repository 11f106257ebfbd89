/** Ordered collections in memory. */

const BUCKET_KEYS = 256;

/** The index of the first item for which `isBefore` is false; it must be true for a prefix. */
export function bisect<Item>(items: readonly Item[], isBefore: (item: Item) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A map that can be read in key order. Keys are never removed. */
export class SortedMap<Value> {
  readonly #values = new Map<string, Value>();
  readonly #buckets: string[][] = [];
  /** New keys are put in order when someone asks for a range, which a burst of writes does not. */
  #unsorted: string[] = [];

  has(key: string): boolean {
    return this.#values.has(key);
  }

  get(key: string): Value | undefined {
    return this.#values.get(key);
  }

  set(key: string, value: Value): void {
    const size = this.#values.size;
    if (this.#values.set(key, value).size > size) this.#unsorted.push(key);
  }

  /** The entries from `start` on and before `end`. The map must not change meanwhile. */
  *range(start: string, end: string, reverse = false): Generator<readonly [string, Value]> {
    for (const key of this.#unsorted) this.#insert(key);
    this.#unsorted = [];
    const from = reverse ? end : start;
    const step = reverse ? -1 : 1;
    for (let index = this.#bucketOf(from); this.#buckets[index]; index += step) {
      const keys = this.#buckets[index];
      const first = bisect(keys, (key) => key < from) - (reverse ? 1 : 0);
      for (let at = first; at >= 0 && at < keys.length; at += step) {
        if (reverse ? keys[at] < start : keys[at] >= end) return;
        yield [keys[at], this.#values.get(keys[at]) as Value];
      }
    }
  }

  #bucketOf(key: string): number {
    return Math.max(0, bisect(this.#buckets, (keys) => keys[0] <= key) - 1);
  }

  #insert(key: string): void {
    const index = this.#bucketOf(key);
    const keys = this.#buckets[index] ??= [];
    keys.splice(bisect(keys, (other) => other < key), 0, key);
    if (keys.length > BUCKET_KEYS) this.#buckets.splice(index + 1, 0, keys.splice(BUCKET_KEYS / 2));
  }
}
