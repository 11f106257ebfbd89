import { roomChanges, roomDays, roomLog, roomLogAppended } from "../archive/messages.ts";
import { defineFeature, whileRunning } from "../contract/mod.ts";
import { describeRoom, publishedRooms, roomChanged, roomDestroyed } from "../rooms/messages.ts";
import { searchLogs } from "../search/messages.ts";
import { options } from "./options.ts";

export const feature = defineFeature({
  name: "web",
  summary: "Room logs on the web, their API, and the health check",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["http_muc_log"],
  options,
  everyNode: true,
  permissions: ({ http_muc_log_template, http_muc_log_resources }) => ({
    read: [http_muc_log_template, http_muc_log_resources].filter((path) => path !== undefined),
  }),
  http: { muc_log: "/muc_log", api: "/api", health: "/health" },
  calls: [describeRoom, publishedRooms, searchLogs],
  listens: {
    roomLogAppended: whileRunning(roomLogAppended),
    roomChanged: whileRunning(roomChanged),
    roomDestroyed: whileRunning(roomDestroyed),
  },
  reads: [roomLog.entries, roomLog.aliases, roomLog.periods, roomDays, roomChanges],
});
