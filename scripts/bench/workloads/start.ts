import { cost, type Workload } from "../workload.ts";

export const start: Workload = {
  name: "start",
  summary: "Time to start on existing data, and until a first client is online",
  async run({ server, crowd }) {
    await crowd.register(1);
    await server.restart();
    const listening = performance.now();
    await crowd.online(1);
    return [
      cost("Until it listens", "ms", server.startMs),
      cost("Until a client is online", "ms", server.startMs + performance.now() - listening),
    ];
  },
};
