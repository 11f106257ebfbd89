/**
 * Whole rosters in memory, for features that consult them for each stanza. The feature declares
 *
 *     reads: [rosterItems],   // and pendingRequests, with the option `pending`
 *     listens: { rosterChanged },
 *
 * and its actor hands each change to {@link RosterCache.apply}. That covers removed accounts too.
 */

import type { Store } from "../contract/mod.ts";
import {
  pendingRequests,
  type RosterChange,
  type RosterItem,
  rosterItems,
} from "../roster/messages.ts";

/** One account's roster. Read it at once: after an `await`, ask the cache again. */
export interface Roster {
  /** By the contact's JID. */
  readonly items: ReadonlyMap<string, RosterItem>;
  /** Who waits for an answer, oldest first. Empty without the option `pending`. */
  readonly pending: ReadonlySet<string>;
}

/** How much a {@link RosterCache} holds. */
export interface RosterCacheOptions {
  /** Counted in items; long ones count for more. The least recently used rosters make room. */
  readonly limit?: number;
  /** Also keep who has a request pending. */
  readonly pending?: boolean;
}

interface HeldRoster extends Roster {
  readonly items: Map<string, RosterItem>;
  readonly pending: Set<string>;
  weight: number;
}

interface Load {
  readonly roster: Promise<Roster>;
  /** The changes since the read began, which it may or may not have seen. */
  readonly missed: RosterChange[];
}

/** A bounded cache of rosters. An account that does not exist has an empty one. */
export class RosterCache {
  readonly #store: Pick<Store, "scan">;
  readonly #limit: number;
  readonly #withPending: boolean;
  /** The least recently used comes first. */
  readonly #held = new Map<string, HeldRoster>();
  readonly #loads = new Map<string, Load>();
  #weight = 0;

  constructor(store: Pick<Store, "scan">, options: RosterCacheOptions = {}) {
    this.#store = store;
    this.#limit = options.limit ?? 200_000;
    this.#withPending = options.pending ?? false;
  }

  /** The roster of a bare JID if it is in memory, for paths that would rather not wait. */
  peek(owner: string): Roster | undefined {
    const roster = this.#held.get(owner);
    if (roster) {
      this.#held.delete(owner);
      this.#held.set(owner, roster);
    }
    return roster;
  }

  /** The roster of a bare JID, with every change that was acknowledged so far. */
  get(owner: string): Promise<Roster> {
    const held = this.peek(owner);
    if (held) return Promise.resolve(held);
    let load = this.#loads.get(owner);
    if (!load) {
      const missed: RosterChange[] = [];
      load = { missed, roster: this.#load(owner, missed) };
      this.#loads.set(owner, load);
    }
    return load.roster;
  }

  /** What an owner's roster says of one contact. */
  async item(owner: string, contact: string): Promise<RosterItem | undefined> {
    return (await this.get(owner)).items.get(contact);
  }

  /** Takes in a `rosterChanged` event. */
  apply(change: RosterChange): void {
    this.#loads.get(change.owner)?.missed.push(change);
    const roster = this.#held.get(change.owner);
    if (!roster) return;
    this.#weight -= roster.weight;
    this.#update(roster, change);
    this.#weight += roster.weight;
    this.#makeRoom();
  }

  async #load(owner: string, missed: readonly RosterChange[]): Promise<Roster> {
    const [items, requests] = await this.#read(owner).catch((error: unknown) => {
      this.#loads.delete(owner);
      throw error;
    });
    const roster: HeldRoster = { items: new Map(items), pending: new Set(requests), weight: 1 };
    for (const [, item] of items) roster.weight += weightOf(item);
    roster.weight += requests.length;
    for (const change of missed) this.#update(roster, change);
    this.#loads.delete(owner);
    this.#held.set(owner, roster);
    this.#weight += roster.weight;
    this.#makeRoom();
    return roster;
  }

  async #read(owner: string): Promise<[[string, RosterItem][], string[]]> {
    const [items, requests] = await Promise.all([
      this.#store.scan(rosterItems, { prefix: [owner] }),
      this.#withPending ? this.#store.scan(pendingRequests, { prefix: [owner] }) : [],
    ]);
    requests.sort((a, b) => a.value.time - b.value.time);
    return [items.map(({ key, value }) => [key[1], value]), requests.map(({ key }) => key[1])];
  }

  #update(roster: HeldRoster, { contact, after, pending }: RosterChange): void {
    roster.weight += weightOf(after) - weightOf(roster.items.get(contact)) - roster.pending.size;
    if (after) roster.items.set(contact, after);
    else roster.items.delete(contact);
    if (pending && this.#withPending) roster.pending.add(contact);
    else roster.pending.delete(contact);
    roster.weight += roster.pending.size;
  }

  #makeRoom(): void {
    for (const [owner, roster] of this.#held) {
      if (this.#weight <= this.#limit) return;
      this.#held.delete(owner);
      this.#weight -= roster.weight;
    }
  }
}

const CHARACTERS_PER_ITEM = 128;

function weightOf(item: RosterItem | undefined): number {
  if (!item) return 0;
  const characters = item.groups.reduce((sum, group) => sum + group.length, item.name?.length ?? 0);
  return 1 + Math.floor(characters / CHARACTERS_PER_ITEM);
}
