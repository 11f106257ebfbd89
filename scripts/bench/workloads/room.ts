import { measureLoad, throughputRows } from "../measure.ts";
import { RoomChat } from "../room-chat.ts";
import type { Workload } from "../workload.ts";

export const room: Workload = {
  name: "room",
  summary: "One archived room of 200, ten messages in flight",
  async run(round) {
    const clients = await round.crowd.gather(round.scaled(200));
    const load = await RoomChat.open(`hall@conference.${round.server.host}`, clients, 10);
    const throughput = await measureLoad(round, load);
    await load.checkArchive();
    return throughputRows(throughput);
  },
};
