/** `%RATE`: token buckets, kept as plain data so that they can outlive the worker. */

import { compactKey, oldestKey } from "./keys.ts";
import type { Keep } from "./scope.ts";
import { partsOf, ScriptError } from "./syntax.ts";

interface Bucket {
  tokens: number;
  refilledAt: number;
}

const NUMBER = String.raw`(\d+\.?\d*|\.\d+)`;
const RATE = new RegExp(String.raw`^${NUMBER}((?:\s*\([^()]*\))*)$`);
const GROUP = new RegExp(String.raw`^(?:burst\s+${NUMBER}|entries\s+([1-9]\d*)|allow overflow)$`);

export class Rate {
  readonly #perSecond: number;
  readonly #capacity: number;
  readonly #mostKeys: number;
  readonly #overflows: boolean = false;
  readonly #shared: Bucket;
  /** The key that was used longest ago comes first. */
  readonly #keyed: Map<string, Bucket>;

  constructor(source: string, defaultKeys: number, keep: Keep) {
    const [perSecond, groups] = partsOf(source, RATE, "0.5 (burst 20)");
    let seconds = 1;
    this.#mostKeys = defaultKeys;
    for (const [written, inner] of groups.matchAll(/\(\s*(.*?)\s*\)/g)) {
      const [known, burst, entries] = GROUP.exec(inner) ?? [];
      if (!known) {
        throw new ScriptError(
          `Cannot read "${written}": a rate takes (burst N), (entries N) and (allow overflow)`,
        );
      }
      if (burst) seconds = Number(burst);
      else if (entries) this.#mostKeys = Number(entries);
      else this.#overflows = true;
    }
    this.#perSecond = Number(perSecond);
    this.#capacity = Math.max(1, this.#perSecond * seconds);
    this.#shared = keep("bucket", () => this.#fullBucket());
    this.#keyed = keep("buckets", () => new Map());
  }

  /** Takes a token if there is one. */
  take(): boolean {
    return this.#takeFrom(this.#shared);
  }

  /** The same from the bucket of one key. */
  takeFor(text: string): boolean {
    const key = compactKey(text);
    const bucket = this.#keyed.get(key) ?? this.#newBucket();
    if (!bucket) return false;
    this.#keyed.delete(key);
    this.#keyed.set(key, bucket);
    return this.#takeFrom(bucket);
  }

  #newBucket(): Bucket | undefined {
    if (this.#keyed.size >= this.#mostKeys) {
      const oldest = oldestKey(this.#keyed);
      const isIdle = this.#refill(this.#keyed.get(oldest)!) >= this.#capacity;
      if (!isIdle && !this.#overflows) return undefined;
      this.#keyed.delete(oldest);
    }
    return this.#fullBucket();
  }

  #fullBucket(): Bucket {
    return { tokens: this.#capacity, refilledAt: Date.now() };
  }

  #takeFrom(bucket: Bucket): boolean {
    if (this.#refill(bucket) < 1) return false;
    bucket.tokens--;
    return true;
  }

  #refill(bucket: Bucket): number {
    const now = Date.now();
    const gained = Math.max(0, now - bucket.refilledAt) / 1000 * this.#perSecond;
    bucket.refilledAt = now;
    return bucket.tokens = Math.min(this.#capacity, bucket.tokens + gained);
  }
}
