import { memoryAtRest } from "../measure.ts";
import { cost, type Workload } from "../workload.ts";

export const noClients: Workload = {
  name: "no-clients",
  summary: "Memory after the start, with no client",
  async run(round) {
    return [cost("Memory", "MiB", await memoryAtRest(round) / 1024)];
  },
};
