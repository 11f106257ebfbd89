import { residentKibibytes } from "../../peers/proc.ts";
import { memoryAtRest } from "../measure.ts";
import { cost, type Workload } from "../workload.ts";

export const idleClients: Workload = {
  name: "idle-clients",
  summary: "Memory per client, with 2,000 online and silent",
  async run(round) {
    const count = round.scaled(2000);
    await round.crowd.register(count + 1);
    // Memory that registration left free would hide that of the clients.
    await round.server.restart();
    // What only the first login loads is no cost per client.
    await round.crowd.online(1, count);
    const before = await memoryAtRest(round);
    await round.crowd.online(count);
    const fresh = residentKibibytes(round.server.pid);
    const after = await memoryAtRest(round);
    return [
      cost("Memory per client", "KiB", (after - before) / count),
      cost("The same, just after the logins", "KiB", (fresh - before) / count),
      cost("Memory in all", "MiB", after / 1024),
    ];
  },
};
