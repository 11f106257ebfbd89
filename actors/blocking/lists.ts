/** The block lists, on disk and in a bounded cache. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { BlockingContext } from "./feature.ts";
import { blocked } from "./tables.ts";

const CACHE_BYTES = 16_000_000;
const BYTES_PER_ENTRY = 64;

/** The addresses that one account blocks. */
export type List = ReadonlySet<string>;

/** A list before and after a change. */
export interface ListChange {
  readonly owner: string;
  readonly before: List;
  readonly after: List;
}

/** What to do to a list. `add` has the time of each block. */
export interface Edit {
  readonly add?: ReadonlyMap<string, number>;
  readonly remove?: readonly string[];
}

/** Whether a list cuts its owner off from an address. The own account and host never are. */
export function blocks(owner: string, list: List, jid: string): boolean {
  const bare = bareOf(jid);
  if (bare === owner || bare === domainOf(owner)) return false;
  return list.has(jid) || list.has(bare) || list.has(domainOf(bare));
}

const resourceIndexes = new WeakMap<List, ReadonlyMap<string, readonly string[]>>();

/** The full JIDs of a contact that a list names one by one. */
export function blockedResources(list: List, contact: string): readonly string[] {
  let index = resourceIndexes.get(list);
  if (!index) {
    index = Map.groupBy([...list].filter((jid) => jid !== bareOf(jid)), bareOf);
    resourceIndexes.set(list, index);
  }
  return index.get(contact) ?? [];
}

/** The only writer of the `blocked` table. It has the router watch those who block anyone. */
export class Lists {
  readonly #turns = new KeyedQueue();
  /** The least recently used comes first. */
  readonly #cache = new Map<string, { list: List; bytes: number }>();
  #bytes = 0;

  constructor(private readonly context: BlockingContext) {}

  async watchOwners(): Promise<void> {
    let last: string | undefined;
    for await (const { key: [owner] } of this.context.store.iterate(blocked)) {
      if (owner !== last) this.context.watch(owner);
      last = owner;
    }
  }

  get(owner: string): List | Promise<List> {
    return this.#cached(owner) ?? this.#turns.run(owner, () => this.#load(owner));
  }

  /** Applies the edit that `plan` makes for the current list, and resolves once it is on disk. */
  change(owner: string, plan: (list: List) => Edit): Promise<ListChange> {
    return this.#turns.run(owner, async () => {
      const before = await this.#load(owner);
      const edit = plan(before);
      const added = [...edit.add ?? []].filter(([jid]) => !before.has(jid));
      const removed = edit.remove?.filter((jid) => before.has(jid)) ?? [];
      if (added.length + removed.length === 0 || !await this.context.accountExists(owner)) {
        return { owner, before, after: before };
      }
      const after = new Set([...before, ...added.map(([jid]) => jid)]).difference(new Set(removed));
      // A commit that fails may still have reached the disk.
      this.#evict(owner);
      this.context.watch(owner);
      await this.context.store.commit([
        ...added.map(([jid, time]) => put(blocked, [owner, jid], time)),
        ...removed.map((jid) => remove(blocked, [owner, jid])),
      ]);
      this.#remember(owner, after);
      if (after.size === 0) this.context.unwatch(owner);
      return { owner, before, after };
    });
  }

  /** Forgets a removed account. Its records go now, so that no later read can cache them. */
  forget(owner: string): Promise<void> {
    return this.#turns.run(owner, async () => {
      await this.context.store.clear(blocked, { prefix: [owner] });
      this.#evict(owner);
      this.context.unwatch(owner);
    });
  }

  async #load(owner: string): Promise<List> {
    const cached = this.#cached(owner);
    if (cached) return cached;
    const entries = await this.context.store.scan(blocked, { prefix: [owner] });
    const list = new Set(entries.map(({ key }) => key[1]));
    this.#remember(owner, list);
    return list;
  }

  #cached(owner: string): List | undefined {
    const held = this.#cache.get(owner);
    if (held && this.#bytes * 2 > CACHE_BYTES) {
      this.#cache.delete(owner);
      this.#cache.set(owner, held);
    }
    return held?.list;
  }

  #remember(owner: string, list: List): void {
    const bytes = [owner, ...list].reduce((sum, jid) => sum + BYTES_PER_ENTRY + jid.length, 0);
    for (const oldest of this.#cache.keys()) {
      if (this.#bytes + bytes <= CACHE_BYTES) break;
      this.#evict(oldest);
    }
    this.#cache.set(owner, { list, bytes });
    this.#bytes += bytes;
  }

  #evict(owner: string): void {
    this.#bytes -= this.#cache.get(owner)?.bytes ?? 0;
    this.#cache.delete(owner);
  }
}
