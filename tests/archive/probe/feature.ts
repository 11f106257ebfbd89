/** Lets a test make the archive's calls, as an importer or a room would. */

import {
  appendToRoom,
  importEntries,
  roomChanges,
  roomDays,
  roomLog,
} from "../../../actors/archive/messages.ts";
import { defineFeature } from "../../../actors/contract/mod.ts";
import { describeRoom } from "../../../actors/rooms/messages.ts";

export const feature = defineFeature({
  name: "probe",
  summary: "Makes calls for tests",
  module: import.meta.resolve("./actor.ts"),
  http: { probe: "/probe" },
  calls: [appendToRoom, importEntries, describeRoom],
  reads: [roomChanges, roomDays, roomLog.entries, roomLog.aliases, roomLog.periods],
});
