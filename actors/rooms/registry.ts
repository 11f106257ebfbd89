/** Finds, loads, creates and erases rooms, and gives each room's stanzas their turns. */

import { type Awaitable, type Change, type Context, messageOf } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { LruMap } from "../lib/lru.ts";
import { randomId } from "../../xmpp/ids.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { defaultConfig } from "./config.ts";
import { CreationPolicy } from "./creation-policy.ts";
import { announceDestruction, eraseRoom, type Farewell, LogPurger } from "./destruction.ts";
import { Directory } from "./directory.ts";
import type { Rooms } from "./feature.ts";
import { rememberedOccupants } from "./occupants.ts";
import { Room } from "./room.ts";
import { type RoomRecord, roomTable, type Standing, standingTable } from "./tables.ts";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** All rooms of all service domains. */
export class Registry {
  readonly #occupied = new Map<string, Room>();
  readonly #empty: LruMap<string, Room>;
  readonly #turns = new KeyedQueue();
  readonly #policy: CreationPolicy;
  readonly #purger: LogPurger;
  readonly directory: Directory;

  private constructor(readonly context: Context<Rooms>) {
    this.#empty = new LruMap(context.options().muc_room_cache_size);
    this.#policy = new CreationPolicy(context);
    this.#purger = new LogPurger(context);
    this.directory = new Directory(context);
  }

  /** Picks up where the last run of the actor, or of the server, stopped. */
  static async open(context: Context<Rooms>): Promise<Registry> {
    const registry = new Registry(context);
    const remembered = rememberedOccupants(context.memory);
    for await (const { key: [, jid], value: record } of context.store.iterate(roomTable)) {
      registry.#policy.count(domainOf(jid), record.creator, 1);
      const occupants = remembered.get(jid);
      remembered.delete(jid);
      if (!occupants && record.config.persistent && !record.locked) continue;
      const room = await withStandings(new Room(context, jid, record, occupants));
      await registry.#settle(room);
      if (occupants && record.locked) registry.#destroyIfStillLocked(room);
    }
    for (const [jid, occupants] of remembered) {
      for (const { nick } of occupants) context.memory.delete(`${jid}/${nick}`);
    }
    registry.#purger.wake();
    return registry;
  }

  /** The rooms that someone is in. */
  occupied(): Room[] {
    return [...this.#occupied.values()];
  }

  /** A room's record, without waiting for its turn or loading its affiliations. */
  async recordOf(jid: string): Promise<RoomRecord | undefined> {
    return this.#cached(jid)?.record ??
      await this.context.store.get(roomTable, [domainOf(jid), jid]);
  }

  /** Runs a task alone, after every earlier message has been sent on. */
  change<Result>(
    jid: string,
    task: (room: Room | undefined) => Awaitable<Result>,
  ): Promise<Result> {
    return this.#turns.run(jid, async () => {
      const room = this.#cached(jid) ?? await this.#load(jid);
      await room?.deliveries;
      const before = room?.record;
      try {
        return await task(room);
      } finally {
        const current = this.#cached(jid) ?? room;
        if (current?.record !== before) this.directory.forget();
        if (current) await this.#settle(current);
      }
    });
  }

  /**
   * Runs a task that changes neither settings nor occupants. Earlier messages may still be on
   * their way to the disk, which lets many of them share one commit.
   */
  visit<Result>(jid: string, task: (room: Room | undefined) => Awaitable<Result>): Promise<Result> {
    return this.#turns.run(jid, async () => task(this.#cached(jid) ?? await this.#load(jid)));
  }

  /** Creates a room that `owner` owns. Only within {@link change}. */
  async create(jid: string, owner: string): Promise<Room> {
    const service = domainOf(jid);
    const options = this.context.options(service);
    const byAdmin = this.context.domain(service)?.admins.includes(owner) ?? false;
    const creator = byAdmin ? undefined : this.#policy.admit(service, owner);
    const room = new Room(this.context, jid, {
      logId: randomId(),
      secret: crypto.randomUUID(),
      createdAt: Date.now(),
      creator,
      locked: options.muc_room_locking,
      config: defaultConfig(options, byAdmin),
    });
    const ownership = new Map<string, Standing>([[owner, { affiliation: "owner" }]]);
    // Counted before the commit, or parallel creations would all fit under the same limit.
    this.#policy.count(service, creator, 1);
    try {
      await room.save({}, room.standings.changesFor(ownership));
    } catch (error) {
      this.#policy.count(service, creator, -1);
      throw error;
    }
    room.standings.apply(ownership);
    this.#occupied.set(jid, room);
    if (room.record.locked) this.#destroyIfStillLocked(room);
    return room;
  }

  /** Stores a room from another server, together with `changes`. Only within {@link change}. */
  async adopt(room: Room, changes: readonly Change[]): Promise<void> {
    await room.save({}, changes);
    this.#policy.count(room.service, undefined, 1);
    this.directory.forget();
  }

  /** Erases a room and its log, and sends its occupants away. Only within {@link change}. */
  async destroy(room: Room, farewell: Farewell = {}): Promise<void> {
    await eraseRoom(room);
    room.destroyed = true;
    this.directory.forget();
    this.#occupied.delete(room.jid);
    this.#empty.delete(room.jid);
    this.#policy.count(room.service, room.record.creator, -1);
    announceDestruction(room, farewell);
    this.#purger.wake();
  }

  /** Takes a removed account's name off the rooms that it created. */
  async forgetCreator(user: string): Promise<void> {
    if (!this.#policy.hasCreated(user)) return;
    for await (const { key: [, jid], value } of this.context.store.iterate(roomTable)) {
      if (value.creator !== user) continue;
      await this.change(jid, async (room) => {
        if (room?.record.creator !== user) return;
        await room.save({ creator: undefined });
        this.#policy.count(room.service, user, -1);
        this.#policy.count(room.service, undefined, 1);
      });
    }
  }

  #cached(jid: string): Room | undefined {
    return this.#occupied.get(jid) ?? this.#empty.get(jid);
  }

  async #load(jid: string): Promise<Room | undefined> {
    const record = await this.recordOf(jid);
    if (!record) return undefined;
    const room = await withStandings(new Room(this.context, jid, record));
    this.#empty.set(jid, room);
    return room;
  }

  /** Pins an occupied room in memory, and lets an empty one go. */
  async #settle(room: Room): Promise<void> {
    if (room.destroyed) return;
    if (room.occupants.size > 0) {
      this.#empty.delete(room.jid);
      this.#occupied.set(room.jid, room);
    } else if (room.config.persistent && !room.record.locked) {
      this.#occupied.delete(room.jid);
      this.#empty.set(room.jid, room);
    } else await this.destroy(room);
  }

  #destroyIfStillLocked({ jid, record, options }: Room): void {
    const wait = record.createdAt + options.muc_room_lock_timeout - Date.now();
    if (wait > LONGEST_TIMER_MS) return;
    const expire = async (room: Room | undefined): Promise<void> => {
      if (!room?.record.locked || room.record.logId !== record.logId) return;
      await this.destroy(room, { reason: "The room was not configured in time" });
    };
    setTimeout(() => {
      this.change(jid, expire).catch((error) => {
        this.context.log.warn("Cannot destroy a locked room", { jid, error: messageOf(error) });
      });
    }, wait);
  }
}

async function withStandings(room: Room): Promise<Room> {
  const rows = await room.context.store.scan(standingTable, { prefix: [room.record.logId] });
  room.standings.apply(new Map(rows.map(({ key: [, jid], value }) => [jid, value])));
  return room;
}
