/** The fault scenarios by name. */

import { actors } from "./actors.ts";
import { crowding } from "./crowding.ts";
import { fuzzing } from "./fuzzing.ts";
import { garbling } from "./garbling.ts";
import { soak } from "./soak.ts";
import { disk } from "./disk.ts";
import { kills } from "./kills.ts";
import type { Scenario } from "./scenario.ts";

export const scenarios: Record<string, Scenario> = {
  fuzzing,
  kills,
  actors,
  disk,
  crowding,
  soak,
  garbling,
};
