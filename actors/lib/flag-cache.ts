/**
 * Account flags in memory, for features that consult them for each stanza. The feature declares
 *
 *     reads: [accountFlags],
 *     listens: { flagChanged, flagsImported, accountRemoved },
 *
 * and its actor hands the first to {@link FlagCache.apply}, the others to {@link FlagCache.forget}.
 */

import type { Store } from "../contract/mod.ts";
import { accountFlags, type Flag, type FlagChange } from "../flags/messages.ts";
import { LruMap } from "./lru.ts";

/** One account's flags by name. After an `await`, ask the cache again. */
export type Flags = ReadonlyMap<string, Flag>;

const NONE: Flags = new Map();

/** A bounded cache of flags. An account that does not exist has none. */
export class FlagCache {
  readonly #held: LruMap<string, Flags>;
  readonly #loads = new Map<string, Promise<Flags>>();

  constructor(private readonly store: Pick<Store, "scan">, accounts = 50_000) {
    this.#held = new LruMap(accounts);
  }

  /** The flags of a bare JID if they are in memory, for paths that would rather not wait. */
  peek(jid: string): Flags | undefined {
    return this.#held.get(jid);
  }

  /** The flags of a bare JID, with every change that was acknowledged so far. */
  async get(jid: string): Promise<Flags> {
    return this.#held.get(jid) ?? await (this.#loads.get(jid) ?? this.#load(jid));
  }

  /** Takes in a `flagChanged` event. */
  apply({ jid, flag, after }: Pick<FlagChange, "jid" | "flag" | "after">): void {
    this.#loads.delete(jid);
    const held = this.#held.get(jid);
    if (!held) return;
    const flags = new Map(held);
    if (after) flags.set(flag, after);
    else flags.delete(flag);
    this.#held.set(jid, flags);
  }

  /** Makes the next {@link get} of an account read the store. */
  forget(jid: string): void {
    this.#loads.delete(jid);
    this.#held.delete(jid);
  }

  #load(jid: string): Promise<Flags> {
    const load: Promise<Flags> = this.store.scan(accountFlags, { prefix: [jid] }).then((rows) => {
      // A change came during the read, which may have missed it.
      if (this.#loads.get(jid) !== load) return this.get(jid);
      this.#loads.delete(jid);
      const flags = rows.length ? new Map(rows.map(({ key, value }) => [key[1], value])) : NONE;
      this.#held.set(jid, flags);
      return flags;
    }, (error: unknown) => {
      if (this.#loads.get(jid) === load) this.#loads.delete(jid);
      throw error;
    });
    this.#loads.set(jid, load);
    return load;
  }
}
