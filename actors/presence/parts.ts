import type { Context } from "../contract/mod.ts";
import type { KeyedQueue } from "../lib/keyed-queue.ts";
import type { RosterCache } from "../lib/roster-cache.ts";
import type { feature } from "./feature.ts";
import type { Ledger } from "./ledger.ts";
import type { Photos } from "./photos.ts";

/** What the presence hooks work with. */
export interface Parts {
  readonly context: Context<typeof feature>;
  readonly rosters: RosterCache;
  readonly photos: Photos;
  readonly ledger: Ledger;
  /** By bare JID. Keeps an account's presence in order, even from one session to its successor. */
  readonly turns: KeyedQueue;
}
