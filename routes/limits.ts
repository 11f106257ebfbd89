/** What one address, and all together, may ask of the web. */

import type { Context } from "hono";
import type { HttpPeer } from "../actors/contract/mod.ts";
import { addressKey } from "../xmpp/ip.ts";
import { KeyedBuckets } from "../xmpp/rate.ts";
import { Problem } from "./problem.ts";

/** The options behind the limits. */
export interface LimitSettings {
  readonly web_requests_per_minute: number;
  readonly web_live_connections: number;
  readonly web_live_connections_per_address: number;
}

/** A search or an export counts as this many requests. */
export const COSTLY = 5;
const LIVE_RETRY_SECONDS = 30;

/** Counts requests. `unlimited_networks` are exempt. */
export class RequestLimit {
  #buckets?: KeyedBuckets;

  constructor(private readonly perMinute: () => number) {}

  /** Counts a request, or throws a 429. */
  charge(c: Context, cost = 1): void {
    const { ip, unlimited }: HttpPeer = c.env;
    if (unlimited) return;
    const perMinute = this.perMinute();
    if (this.#buckets?.capacity !== perMinute) {
      this.#buckets = new KeyedBuckets(perMinute / 60, perMinute);
    }
    const bucket = this.#buckets.bucket(addressKey(ip));
    if (bucket.take(cost)) return;
    const seconds = Math.ceil((cost - bucket.available) / bucket.perSecond);
    c.header("Retry-After", String(seconds));
    throw new Problem(429, `Cannot answer so many requests: try again in ${seconds} s`);
  }
}

/** Counts live connections too. */
export class Limits extends RequestLimit {
  readonly #liveByAddress = new Map<string, number>();
  #live = 0;

  constructor(private readonly settings: () => LimitSettings) {
    super(() => settings().web_requests_per_minute);
  }

  /** Counts a live connection, or throws a 429 or 503. The result uncounts it; call it once. */
  admitLive(c: Context): () => void {
    const { ip, unlimited }: HttpPeer = c.env;
    if (unlimited) return () => {};
    const { web_live_connections: most, web_live_connections_per_address: each } = this.settings();
    const key = addressKey(ip);
    const held = this.#liveByAddress.get(key) ?? 0;
    if (held >= each || this.#live >= most) {
      c.header("Retry-After", String(LIVE_RETRY_SECONDS));
      throw held >= each
        ? new Problem(429, `Cannot follow more than ${each} live pages from one address`)
        : new Problem(503, "Cannot follow the room now: too many pages are live");
    }
    this.#count(key, 1);
    return () => this.#count(key, -1);
  }

  #count(key: string, step: 1 | -1): void {
    this.#live += step;
    const held = (this.#liveByAddress.get(key) ?? 0) + step;
    if (held > 0) this.#liveByAddress.set(key, held);
    else this.#liveByAddress.delete(key);
  }
}
