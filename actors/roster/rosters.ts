/** Reads and changes rosters. Every change goes to disk, then to other features, then to clients. */

import { sortableId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { type Change, type Context, put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { type Roster, RosterCache } from "../lib/roster-cache.ts";
import type { Audience } from "./audience.ts";
import type { feature } from "./feature.ts";
import {
  type PendingRequest,
  pendingRequests,
  rosterChanged,
  type RosterItem,
  rosterItems,
} from "./messages.ts";
import { hasTies, type Relation } from "./states.ts";
import { rosterVersions, subscriptionHolders } from "./tables.ts";
import { rosterQuery } from "./wire.ts";

/** A change to what an owner has on one contact. */
export interface Edit {
  readonly contact: string;
  readonly before: Relation;
  readonly after: Relation;
  /** To be kept, if the edit makes a request pending. */
  readonly request?: PendingRequest;
}

/** What goes with some edits. */
export interface SaveOptions {
  /** The roster's next version. Default: a new id. */
  readonly version?: string;
  /** Sends what must reach the owner ahead of the pushes. */
  readonly beforePush?: () => void;
  /** Committed along with the edits. */
  readonly also?: readonly Change[];
}

/** In memory: an owner's edits that may be on disk while nobody has heard of them. */
const UNANNOUNCED = "unannounced:";

/** The version of a roster that never changed. */
const FIRST_VERSION = "0";

/** What a roster has on one contact. */
export function relationIn(roster: Roster, contact: string): Relation {
  return { item: roster.items.get(contact), pending: roster.pending.has(contact) };
}

/** All rosters of the server. */
export class Rosters {
  readonly #context: Context<typeof feature>;
  readonly #audience: Audience;
  readonly #cache: RosterCache;
  readonly #queue = new KeyedQueue();

  constructor(context: Context<typeof feature>, audience: Audience) {
    this.#context = context;
    this.#audience = audience;
    this.#cache = new RosterCache(context.store, { pending: true });
  }

  /** Runs a task that has one roster to itself. It must not wait for another roster. */
  open<Result>(
    owner: string,
    task: (roster: Roster) => Result | Promise<Result>,
  ): Promise<Result> {
    return this.#queue.run(owner, async () => {
      const unannounced = this.#context.memory.get<Edit[]>(UNANNOUNCED + owner);
      if (unannounced) await this.#announceAsStored(owner, unannounced);
      return await task(await this.#cache.get(owner));
    });
  }

  /** Announces the changes that a crash cut short. */
  async recover(): Promise<void> {
    for (const [key] of this.#context.memory.entries(UNANNOUNCED)) {
      await this.open(key.slice(UNANNOUNCED.length), () => {});
    }
  }

  /** The roster's current version. */
  async version(owner: string): Promise<string> {
    return await this.#context.store.get(rosterVersions, [owner]) ?? FIRST_VERSION;
  }

  /** Whether an address is on one of this server's hosts. */
  isLocal(jid: string): boolean {
    return this.#context.domain(domainOf(jid))?.kind === "host";
  }

  /** Throws unless the contact is in the roster or fits in. */
  checkRoom(owner: string, roster: Roster, contact: string): void {
    const limit = this.#context.options(domainOf(owner)).roster_max_items;
    if (roster.items.has(contact) || roster.items.size < limit) return;
    throw new StanzaError("policy-violation", {
      text: `Cannot add "${contact}": a roster can hold ${limit} contacts`,
    });
  }

  /** Stores and announces those edits that change something. Only inside {@link open}. */
  async save(owner: string, all: readonly Edit[], options: SaveOptions = {}): Promise<void> {
    const edits = all.filter((edit) => changesItem(edit) || changesRequest(edit));
    if (edits.length === 0) return;
    const { version = sortableId(), beforePush, also = [] } = options;
    const changes = [...edits.flatMap((edit) => this.#changesFor(owner, edit)), ...also];
    if (edits.some(changesItem)) changes.push(put(rosterVersions, [owner], version));
    this.#context.memory.set(UNANNOUNCED + owner, edits);
    await this.#context.store.commit(changes);
    await this.#announce(owner, edits, version, beforePush);
  }

  #changesFor(owner: string, edit: Edit): Change[] {
    const { contact, before, after, request } = edit;
    const key: [string, string] = [owner, contact];
    const changes: Change[] = [];
    if (changesItem(edit)) {
      changes.push(after.item ? put(rosterItems, key, after.item) : remove(rosterItems, key));
    }
    if (changesRequest(edit)) {
      changes.push(request ? put(pendingRequests, key, request) : remove(pendingRequests, key));
    }
    if (hasTies(before) && !hasTies(after)) {
      changes.push(remove(subscriptionHolders, [contact, owner]));
    } else if (!hasTies(before) && hasTies(after) && this.isLocal(contact)) {
      changes.push(put(subscriptionHolders, [contact, owner], true));
    }
    return changes;
  }

  async #announce(
    owner: string,
    edits: readonly Edit[],
    version: string,
    beforePush?: () => void,
  ): Promise<void> {
    await Promise.all(edits.map(({ contact, before, after }) => {
      const { item, pending } = after;
      const change = { owner, contact, before: before.item, after: item, pending };
      this.#cache.apply(change);
      return this.#context.emit(rosterChanged, change);
    }));
    beforePush?.();
    for (const { contact, after } of edits.filter(changesItem)) {
      this.#audience.push(owner, rosterQuery(version, [[contact, after.item]]));
    }
    this.#context.memory.delete(UNANNOUNCED + owner);
  }

  /** After a crash or a failed commit, only the store knows whether the edits took effect. */
  async #announceAsStored(owner: string, edits: readonly Edit[]): Promise<void> {
    const { store } = this.#context;
    const stored = await Promise.all(edits.map(async ({ contact, before }): Promise<Edit> => {
      const item = await store.get(rosterItems, [owner, contact]);
      const pending = await store.get(pendingRequests, [owner, contact]) !== undefined;
      return { contact, before, after: { item: unlessEqual(item, before.item), pending } };
    }));
    await this.#announce(owner, stored, await this.version(owner));
  }
}

function changesItem({ before, after }: Edit): boolean {
  return before.item !== after.item;
}

function changesRequest({ before, after }: Edit): boolean {
  return before.pending !== after.pending;
}

function unlessEqual(item?: RosterItem, old?: RosterItem): RosterItem | undefined {
  return JSON.stringify(item) === JSON.stringify(old) ? old : item;
}
