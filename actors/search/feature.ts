import {
  roomChanges,
  roomLog,
  roomLogChanged,
  roomLogGrew,
  roomLogs,
} from "../archive/messages.ts";
import { defineFeature, whileRunning } from "../contract/mod.ts";
import { describeRoom, roomChanged } from "../rooms/messages.ts";
import { searchLogs } from "./messages.ts";
import { filterTable, logIndexes, progressTable, shardTable } from "./tables.ts";

export const feature = defineFeature({
  name: "search",
  summary: "Full-text search in published room logs",
  module: import.meta.resolve("./actor.ts"),
  // Once there is an index, what the archive erases must leave it too.
  wakeFor: [logIndexes],
  answers: { searchLogs },
  calls: [describeRoom],
  listens: { roomLogGrew, roomLogChanged, roomChanged: whileRunning(roomChanged) },
  tables: [logIndexes, shardTable, filterTable, progressTable],
  reads: [roomLog.entries, roomLogs, roomChanges],
  commands: {
    "search rebuild": {
      description: "Make the search index anew from the archive",
      arguments: [{ name: "room", description: "A room's address; default: all", optional: true }],
      changes: true,
    },
    "search status": {
      description: "Show how far each room's log is indexed",
      flags: [{ name: "json", description: "Print JSON" }],
    },
  },
});
