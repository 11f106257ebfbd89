/** Limits on wrong passwords. */

import { addressKey } from "../../xmpp/ip.ts";
import { KeyedBuckets, TokenBucket } from "../../xmpp/rate.ts";
import type { HttpPeer } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";

const PERIOD_SECONDS = 600;
const PER_ADDRESS = 10;
const IN_ALL = 100;
const KNOWN_ADDRESSES = 1000;

/**
 * The second limit is on all addresses together, and not on each name, because a forum takes many
 * spellings of one name. It spares where an admin has logged in, so strangers cannot lock them out.
 */
export class GuessLimit {
  readonly #byAddress = new KeyedBuckets(PER_ADDRESS / PERIOD_SECONDS, PER_ADDRESS);
  readonly #inAll = new TokenBucket(IN_ALL / PERIOD_SECONDS, IN_ALL);
  readonly #known = new LruMap<string, true>(KNOWN_ADDRESSES);

  /** Counts an attempt before it is checked. Returns 0, or else the seconds to wait. */
  charge(peer: HttpPeer): number {
    const buckets = this.#bucketsOf(peer);
    const empty = buckets.find(({ available }) => available < 1);
    if (empty) return Math.max(1, Math.ceil((1 - empty.available) / empty.perSecond));
    for (const bucket of buckets) bucket.take();
    return 0;
  }

  /** The attempt was an admin's login. */
  forgive(peer: HttpPeer): void {
    for (const bucket of this.#bucketsOf(peer)) bucket.giveBack();
    this.#known.set(addressKey(peer.ip), true);
  }

  #bucketsOf({ ip, unlimited }: HttpPeer): TokenBucket[] {
    if (unlimited) return [];
    const key = addressKey(ip);
    const own = this.#byAddress.bucket(key);
    return this.#known.has(key) ? [own] : [own, this.#inAll];
  }
}
