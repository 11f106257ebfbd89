/** Rate limits. */

/** Holds up to `capacity` tokens, starts full, and refills evenly. */
export class TokenBucket {
  #tokens: number;
  #refilledAt = performance.now();

  constructor(readonly perSecond: number, readonly capacity: number) {
    this.#tokens = capacity;
  }

  /** The tokens in it now; negative after {@link borrow}. */
  get available(): number {
    const now = performance.now();
    const gained = (now - this.#refilledAt) / 1000 * this.perSecond;
    this.#refilledAt = now;
    if (gained > 0) this.#tokens = Math.min(this.capacity, this.#tokens + gained);
    return this.#tokens;
  }

  /** Takes tokens if there are enough. */
  take(count = 1): boolean {
    if (this.available < count) return false;
    this.#tokens -= count;
    return true;
  }

  /** Takes tokens in any case, and returns the milliseconds until the debt is paid. */
  borrow(count: number): number {
    this.#tokens = this.available - count;
    return Math.max(0, -this.#tokens / this.perSecond * 1000);
  }

  /** Returns tokens that were taken for something that did not count after all. */
  giveBack(count = 1): void {
    this.#tokens = Math.min(this.capacity, this.available + count);
  }
}

/** One bucket per key. Beyond `maxKeys`, the key that was used longest ago starts afresh. */
export class KeyedBuckets {
  readonly #buckets = new Map<string, TokenBucket>();

  constructor(readonly perSecond: number, readonly capacity: number, readonly maxKeys = 10_000) {}

  /** Takes tokens from the key's bucket if there are enough. */
  take(key: string, count = 1): boolean {
    return this.bucket(key).take(count);
  }

  /** The key's bucket. */
  bucket(key: string): TokenBucket {
    const bucket = this.#buckets.get(key) ?? new TokenBucket(this.perSecond, this.capacity);
    this.#buckets.delete(key);
    this.#buckets.set(key, bucket);
    for (const oldest of this.#buckets.keys()) {
      if (this.#buckets.size <= this.maxKeys) break;
      this.#buckets.delete(oldest);
    }
    return bucket;
  }
}
