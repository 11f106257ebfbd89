import { measureLoad, throughputRows } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import type { Workload } from "../workload.ts";

export const archivedChat: Workload = {
  name: "archived-chat",
  summary: "200 clients in pairs, one message each in flight, archived for both",
  async run(round) {
    const load = new PairChat(await round.crowd.gather(round.scaled(200)), { archived: true });
    const throughput = await measureLoad(round, load);
    await load.checkArchives();
    return throughputRows(throughput);
  },
};
