/** A set of IP networks, for allow lists and block lists of any size. */

import { parseIp, parseNetwork } from "./ip.ts";
import { PrefixTree } from "./prefix-tree.ts";

/** IPv4 and IPv6 networks. The families never match each other; `::ffff:a.b.c.d` is IPv4. */
export class IpSet {
  readonly #trees = { 4: new PrefixTree(4), 6: new PrefixTree(16) };

  /** Throws a `RangeError` for an entry that is no network. */
  constructor(networks: Iterable<string> = []) {
    for (const network of networks) {
      if (this.add(network)) continue;
      throw new RangeError(
        `Cannot read network "${network}": expected an IP address or a prefix such as 192.0.2.0/24`,
      );
    }
  }

  /** The number of different networks. */
  get size(): number {
    return this.#trees[4].size + this.#trees[6].size;
  }

  /** Adds `address` or `address/bits`. False only if the text is neither. */
  add(network: string): boolean {
    const parsed = parseNetwork(network);
    if (!parsed) return false;
    this.#trees[parsed.family].add(parsed.bytes, parsed.bits);
    return true;
  }

  /** Removes exactly this network; wider and narrower ones stay. False if it was not in the set. */
  remove(network: string): boolean {
    const parsed = parseNetwork(network);
    return parsed !== undefined && this.#trees[parsed.family].remove(parsed.bytes, parsed.bits);
  }

  /** Whether any network covers the address. False for text that is no address. */
  contains(ip: string): boolean {
    const parsed = parseIp(ip);
    return parsed !== undefined && this.#trees[parsed.family].covers(parsed.bytes);
  }
}
