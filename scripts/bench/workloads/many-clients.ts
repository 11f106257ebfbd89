import { measureLoad, memoryAtRest } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { cost, type Round, type Workload } from "../workload.ts";

export const manyClients: Workload = {
  name: "many-clients",
  summary: "The cost per message and per client with 10,000 clients, against that with 1,000",
  async run(round) {
    const [few, many] = [round.scaled(1000), round.scaled(10_000)];
    await round.crowd.register(many + 1);
    const small = await costsWith(round, few);
    const large = await costsWith(round, many);
    return [
      cost(`CPU per delivery, ${few} clients`, "µs", small.cpu),
      cost(`CPU per delivery, ${many} clients`, "µs", large.cpu),
      { metric: "Growth of CPU per delivery", unit: "×", value: large.cpu / small.cpu },
      cost(`Memory per client, ${few} clients`, "KiB", small.memory),
      cost(`Memory per client, ${many} clients`, "KiB", large.memory),
      { metric: "Growth of memory per client", unit: "×", value: large.memory / small.memory },
    ];
  },
};

async function costsWith(round: Round, count: number): Promise<{ cpu: number; memory: number }> {
  round.crowd.disconnect();
  await round.server.restart();
  // What only the first login loads is no cost per client.
  await round.crowd.online(1, count);
  const before = await memoryAtRest(round);
  const clients = await round.crowd.online(count);
  const memory = (await memoryAtRest(round) - before) / count;
  // The same number in flight for both sizes, or the larger would gain from larger batches.
  const load = new PairChat(clients, { archived: false, inFlight: round.scaled(200) });
  return { cpu: (await measureLoad(round, load)).cpuPerDelivery, memory };
}
