import { measureLoad, throughputRows } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import type { Workload } from "../workload.ts";

export const chat: Workload = {
  name: "chat",
  summary: "200 clients in pairs, one message each in flight, not stored",
  async run(round) {
    const load = new PairChat(await round.crowd.gather(round.scaled(200)), { archived: false });
    const throughput = await measureLoad(round, load);
    await load.checkArchives();
    return throughputRows(throughput);
  },
};
