import type { Context } from "../contract/mod.ts";
import type { Homes } from "../lib/pubsub/homes.ts";
import type { RosterCache } from "../lib/roster-cache.ts";
import type { Devices } from "./devices.ts";
import type { feature } from "./feature.ts";

/** The context of this feature's actor. */
export type PepContext = Context<typeof feature>;

/** What the hooks work with. */
export interface Parts {
  readonly context: PepContext;
  readonly homes: Homes;
  readonly rosters: RosterCache;
  readonly devices: Devices;
}
