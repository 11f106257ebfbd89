/** Writes the rooms' logs. */

import { domainOf } from "../../xmpp/jid.ts";
import { type Change, type Context, put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { LruMap } from "../lib/lru.ts";
import {
  comparePositions,
  type Located,
  periodOf,
  type Position,
  type TimelineReader,
} from "../lib/timeline.ts";
import { isWorthKeeping, withoutNamespaces } from "./content.ts";
import { DayCounter } from "./day-counter.ts";
import type { feature } from "./feature.ts";
import {
  type Appended,
  DAY_MS,
  type ImportedEntry,
  type LogName,
  type Removal,
  type RoomAppend,
  roomDays,
  type RoomEntry,
  roomLog,
  roomLogs,
} from "./messages.ts";
import { RoomAnnouncer } from "./room-announcer.ts";
import { EffectResolver, linkTo, type Resolution } from "./room-effects.ts";
import { readStanza, removalIn } from "./room-entry.ts";
import type { RoomJournal } from "./room-journal.ts";
import { roomSenderIds } from "./tables.ts";
import { endOfMillisecond, type Placed, TimelineWriter } from "./timeline-writer.ts";

/** A commit that has started. It is wrapped so that the queue does not wait for the disk. */
interface Started {
  readonly committed: Promise<void>;
}

const EXPIRY_BATCH = 150;
const REGISTERED_LOGS = 5000;

/** The logs of all rooms. Work on one log is done in the order asked for. */
export class RoomArchives {
  readonly #writer: TimelineWriter<RoomEntry>;
  readonly #days: DayCounter;
  readonly #announcer: RoomAnnouncer;
  readonly #queue = new KeyedQueue();
  readonly #registered = new LruMap<string, true>(REGISTERED_LOGS);

  constructor(
    private readonly context: Context<typeof feature>,
    private readonly journal: RoomJournal,
  ) {
    this.#writer = new TimelineWriter(context.store, roomLog);
    this.#days = new DayCounter(context.store);
    this.#announcer = new RoomAnnouncer(context);
  }

  reader(logId: string): TimelineReader<RoomEntry> {
    return this.#writer.reader(logId);
  }

  /** Reads a log once the changes that were asked for earlier can be seen. */
  async read<Result>(
    logId: string,
    read: (reader: TimelineReader<RoomEntry>) => Promise<Result>,
  ): Promise<Result> {
    await this.#queue.run(logId, () => Promise.resolve());
    return await read(this.reader(logId));
  }

  async append({ room, logId, id, stanza, sender, published }: RoomAppend): Promise<Appended> {
    const log = { room, logId };
    const unwanted = this.context.options(domainOf(room)).dont_archive_namespaces;
    const reading = readStanza(room, withoutNamespaces(stanza, unwanted), { sender, published });
    const { kind } = reading.entry;
    const ignoresHints = kind === "presence" || kind === "retraction" || kind === "moderation";
    if (!ignoresHints && !isWorthKeeping(stanza)) return { stored: false };

    const { removed, started } = await this.#queue.run(logId, async () => {
      const resolution = await this.#resolver(log).resolve(reading, Date.now());
      const { removed, entry } = resolution;
      if (await this.#writer.has(logId, id)) return { removed };
      const placed = await this.#writer.whenLoaded(
        [logId],
        () => this.#writer.append(logId, id, entry),
      );
      return { removed, started: await this.#store(log, id, resolution, placed) };
    });
    if (started) {
      await started.committed;
      this.#announcer.appended(log, published);
    }
    return { stored: true, removed };
  }

  /** Adds entries that are not there yet. */
  async insert(log: LogName, entries: readonly ImportedEntry[]): Promise<void> {
    const commits: Promise<void>[] = [];
    await this.#queue.run(log.logId, async () => {
      for (const { id, time, stanza, sender, published = false } of entries) {
        const { entry, ...rest } = readStanza(log.room, stanza, { sender, published });
        const removed = removalIn(stanza, time);
        const reading = removed
          ? { entry: { ...entry, kind: "message" as const, removed } }
          : { entry, ...rest };
        const resolution = await this.#resolver(log).resolve(reading, time);
        const placed = this.#writer.insert(log.logId, id, time, resolution.entry);
        commits.push((await this.#store(log, id, resolution, placed)).committed);
      }
    });
    await Promise.all(commits);
  }

  /** Tells followers that entries were imported between these times. */
  async announceImport(log: LogName, times: readonly number[]): Promise<void> {
    const first: Position = [Math.min(...times), ""];
    const last = endOfMillisecond(Math.max(...times));
    await this.journal.commit({ ...log, kind: "imported", first, last });
  }

  /** Answers whether there is such a message. */
  tombstone(log: LogName, id: string, removal: Removal): Promise<boolean> {
    return this.#queue.run(log.logId, async () => {
      const target = await this.reader(log.logId).find(id);
      if (!target || target.value.kind === "presence") return false;
      const { erased } = await this.#resolver(log).erase(target, removal);
      await this.#commit(log, [], erased);
      return true;
    });
  }

  purge(log: LogName): Promise<void> {
    const { store } = this.context;
    return this.#queue.run(log.logId, async () => {
      this.#forget(log.logId);
      const range = { prefix: [log.logId] as [string] };
      await store.clear(roomDays, range);
      await store.clear(roomLog.entries, range);
      await store.clear(roomLog.aliases, range);
      await store.clear(roomLog.periods, range);
      await store.clear(roomSenderIds, range);
      await this.journal.commit({ ...log, kind: "purged" }, [remove(roomLogs, [log.logId])]);
    });
  }

  /** Deletes what is older than `cutoff`, in steps between which the room can go on. */
  async expire(log: LogName, cutoff: number): Promise<void> {
    let more = true;
    while (more) more = await this.#queue.run(log.logId, () => this.#expireSome(log, cutoff));
  }

  async #expireSome(log: LogName, cutoff: number): Promise<boolean> {
    const { logId } = log;
    const oldest = await this.#writer.expired(logId, cutoff, EXPIRY_BATCH);
    if (oldest.length === 0) return false;
    const day = periodOf(oldest[0].position[0], DAY_MS);
    const entries = oldest.filter((entry) => entry.position[0] < day + DAY_MS);
    const unlisted = await Promise.all(entries.map((entry) => this.#unlistSenderIds(logId, entry)));
    const changes = [
      ...entries.flatMap((entry) => this.#writer.removal(logId, entry)),
      ...unlisted.flat(),
      ...await this.#days.count(logId, day, entries.map((entry) => entry.value), -1),
    ];
    const through = entries[entries.length - 1].position;
    await this.#guard(logId, this.journal.commit({ ...log, kind: "expired", through }, changes));
    return true;
  }

  async #unlistSenderIds(
    logId: string,
    { position, value }: Located<RoomEntry>,
  ): Promise<Change[]> {
    const changes: Change[] = [];
    for (const senderId of value.senderIds ?? []) {
      const key = [logId, value.author, senderId] as const;
      const latest = await this.context.store.get(roomSenderIds, key);
      if (latest && comparePositions(latest, position) === 0) {
        changes.push(remove(roomSenderIds, key));
      }
    }
    return changes;
  }

  async #store(log: LogName, id: string, resolution: Resolution, placed: Placed): Promise<Started> {
    const { room, logId } = log;
    const { entry, corrected, reactedTo, erased } = resolution;
    const { position, changes } = placed;
    changes.push(...await this.#guard(logId, this.#days.count(logId, position[0], [entry], 1)));
    for (const senderId of entry.senderIds ?? []) {
      changes.push(put(roomSenderIds, [logId, entry.author, senderId], position));
    }
    if (corrected) {
      const { corrections: earlier = [] } = corrected.value;
      const corrections = [...earlier, linkTo({ id, position, value: entry })];
      changes.push(rewrite(logId, { ...corrected, value: { ...corrected.value, corrections } }));
    }
    if (reactedTo) changes.push(rewrite(logId, reactedTo));
    if (!this.#registered.has(logId)) changes.push(put(roomLogs, [logId], room));
    this.#registered.set(logId, true);

    const committed = this.#commit(log, changes, erased);
    // Its caller waits for it only later, and an unhandled rejection would crash the actor.
    committed.catch(() => {});
    return { committed };
  }

  async #commit(
    log: LogName,
    changes: Change[],
    erased: readonly Located<RoomEntry>[] = [],
  ): Promise<void> {
    if (erased.length === 0) {
      if (changes.length > 0) await this.#guard(log.logId, this.context.store.commit(changes));
      return;
    }
    const positions = erased.map((entry) => entry.position);
    const all = [...changes, ...erased.map((entry) => rewrite(log.logId, entry))];
    await this.#guard(log.logId, this.journal.commit({ ...log, kind: "erased", positions }, all));
  }

  /** What is cached runs ahead of the disk, so a failure makes it wrong. */
  async #guard<Result>(logId: string, work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      this.#forget(logId);
      throw error;
    }
  }

  #forget(logId: string): void {
    this.#writer.forget(logId);
    this.#days.forget(logId);
    this.#registered.delete(logId);
  }

  #resolver({ room, logId }: LogName): EffectResolver {
    return new EffectResolver(this.context.store, room, this.reader(logId));
  }
}

function rewrite(logId: string, { position, value }: Located<RoomEntry>): Change {
  return put(roomLog.entries, [logId, ...position], value);
}
