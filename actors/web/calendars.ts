/** Reads the days on which rooms have published lines. */

import { DAY_MS, monthOf } from "../../routes/parameters.ts";
import type { Day, Month } from "../../routes/room-logs.ts";
import { type DayCounts, roomChanges, roomDays } from "../archive/messages.ts";
import type { Entry, Store } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";

/** The months that only a change in the archive's journal can alter. */
interface Past {
  readonly version: string;
  readonly months: readonly Month[];
}

const CACHED_CALENDARS = 32;
const DAYS_AT_ONCE = 8;

/** Keeps past months, so that an old room's calendar costs little more than a new one's. */
export class Calendars {
  readonly #past = new LruMap<string, Past>(CACHED_CALENDARS);

  constructor(private readonly store: Store) {}

  async months(logId: string, since: number, presence: boolean): Promise<Month[]> {
    const recentFrom = Math.max(since, monthOf(Date.now() - DAY_MS));
    const [[change], recent] = await Promise.all([
      this.store.scan(roomChanges, { reverse: true, limit: 1 }),
      this.days(logId, recentFrom, Number.MAX_SAFE_INTEGER, presence),
    ]);
    const key = `${logId} ${presence}`;
    const version = `${change?.key[0]} ${since} ${recentFrom}`;
    let past = this.#past.get(key);
    if (past?.version !== version) {
      past = { version, months: byMonth(await this.days(logId, since, recentFrom, presence)) };
      this.#past.set(key, past);
    }
    return [...past.months, ...byMonth(recent)];
  }

  async days(logId: string, since: number, until: number, presence: boolean): Promise<Day[]> {
    if (since >= until) return [];
    const records = await this.store.scan(roomDays, { start: [logId, since], end: [logId, until] });
    return activeDays(records, presence);
  }

  async neighbour(
    logId: string,
    start: number,
    side: "before" | "after",
    presence: boolean,
  ): Promise<Day | undefined> {
    let from = start;
    while (true) {
      const key = [logId, from] as const;
      const bound = side === "before" ? { end: key, reverse: true } : { after: key };
      const range = { prefix: [logId] as const, ...bound, limit: DAYS_AT_ONCE };
      const records = await this.store.scan(roomDays, range);
      const [nearest] = activeDays(records, presence);
      if (nearest || records.length < DAYS_AT_ONCE) return nearest;
      from = records[DAYS_AT_ONCE - 1].key[1];
    }
  }
}

function byMonth(days: readonly Day[]): Month[] {
  return [...Map.groupBy(days, (day) => monthOf(day.start))].map(([start, days]) => ({
    start,
    days,
  }));
}

function activeDays(
  records: readonly Entry<readonly [string, number], DayCounts>[],
  presence: boolean,
): Day[] {
  return records
    .map(({ key: [, start], value }) => ({
      start,
      count: value.messages + (presence ? value.presences : 0),
    }))
    .filter((day) => day.count > 0);
}
