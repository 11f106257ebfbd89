import { roomDays, roomLog } from "../archive/messages.ts";
import { defineFeature } from "../contract/mod.ts";
import { describeRoom, publishedRooms } from "../rooms/messages.ts";

export const feature = defineFeature({
  name: "web",
  summary: "Room logs on the web, their API, and the health check",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["http_muc_log"],
  http: { muc_log: "/muc_log", api: "/api", health: "/health" },
  calls: [describeRoom, publishedRooms],
  reads: [roomLog.entries, roomLog.periods, roomDays],
});
