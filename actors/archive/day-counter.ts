/** Keeps the calendar of each room's log exact. */

import { type Change, put, remove, type Store } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import { periodOf } from "../lib/timeline.ts";
import { DAY_MS, type DayCounts, roomDays, type RoomEntry } from "./messages.ts";

const CACHED_LOGS = 5000;

/** Counts entries by day. Calls for one log must not overlap, and their changes must be committed. */
export class DayCounter {
  readonly #latest = new LruMap<string, { day: number; counts: DayCounts }>(CACHED_LOGS);

  constructor(private readonly store: Store) {}

  /** The changes for entries that are added (1) to, or deleted (-1) from, the day of `time`. */
  async count(
    logId: string,
    time: number,
    entries: readonly RoomEntry[],
    step: 1 | -1,
  ): Promise<Change[]> {
    const shown = entries.filter(isCounted);
    if (shown.length === 0) return [];
    const day = periodOf(time, DAY_MS);
    const cached = this.#latest.get(logId);
    const before = cached?.day === day
      ? cached.counts
      : await this.store.get(roomDays, [logId, day]);
    const presences = shown.filter((entry) => entry.kind === "presence").length;
    const counts = {
      messages: (before?.messages ?? 0) + step * (shown.length - presences),
      presences: (before?.presences ?? 0) + step * presences,
    };
    this.#latest.set(logId, { day, counts });
    const isEmpty = counts.messages <= 0 && counts.presences <= 0;
    return [isEmpty ? remove(roomDays, [logId, day]) : put(roomDays, [logId, day], counts)];
  }

  forget(logId: string): void {
    this.#latest.delete(logId);
  }
}

function isCounted({ kind, published }: RoomEntry): boolean {
  return published && kind !== "reaction" && kind !== "retraction" && kind !== "other";
}
