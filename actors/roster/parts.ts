import type { Context } from "../contract/mod.ts";
import type { Audience } from "./audience.ts";
import type { feature } from "./feature.ts";
import type { Rosters } from "./rosters.ts";

/** What the roster's hooks work with. */
export interface Parts {
  readonly context: Context<typeof feature>;
  readonly rosters: Rosters;
  readonly audience: Audience;
}
