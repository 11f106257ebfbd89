/** Tells followers that logs have new entries, without a hop for each message. */

import type { Context } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import type { feature } from "./feature.ts";
import { GROWTH_STEP, type LogName, roomLogAppended, roomLogGrew } from "./messages.ts";

const PAUSE_MS = 250;
const COUNTED_LOGS = 5000;

/** The sender of `roomLogAppended` and `roomLogGrew`. */
export class RoomAnnouncer {
  /** The logs that were just announced, and whether they have had an entry since. */
  readonly #pausing = new Map<string, boolean>();
  readonly #growth = new LruMap<string, number>(COUNTED_LOGS);

  constructor(private readonly context: Context<typeof feature>) {}

  /** For an entry that is on disk. */
  appended(log: LogName, published: boolean): void {
    if (this.#pausing.has(log.logId)) this.#pausing.set(log.logId, true);
    else this.#announce(log);
    if (!published) return;
    const growth = ((this.#growth.get(log.logId) ?? 0) + 1) % GROWTH_STEP;
    this.#growth.set(log.logId, growth);
    if (growth === 0) void this.context.emit(roomLogGrew, log);
  }

  #announce(log: LogName): void {
    void this.context.emit(roomLogAppended, log);
    this.#pausing.set(log.logId, false);
    setTimeout(() => {
      if (this.#pausing.get(log.logId)) this.#announce(log);
      else this.#pausing.delete(log.logId);
    }, PAUSE_MS);
  }
}
