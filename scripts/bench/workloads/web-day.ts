import { dayProbe, medians, scaledMessages, timed } from "../log-requests.ts";
import { seedRooms } from "../log-seeding.ts";
import { cpuWhenQuiet } from "../measure.ts";
import { cost, type Workload } from "../workload.ts";

const PAGES_FOR_CPU = 20;

export const webDay: Workload = {
  name: "web-day",
  summary: "A web page with a day of 1,000 messages, from a log of 100,000",
  servers: ["tercet", "prosody"],
  // Indexing the seeded log is not what this measures.
  tercet: { config: { modules_disabled: ["search"] } },
  async run(round) {
    const count = scaledMessages(round, 100_000);
    await round.crowd.register(1);
    const origin = await seedRooms(round, { hall: count });
    await cpuWhenQuiet(round);
    const [time] = await medians([(n) => dayProbe(origin, "hall", count, n)], round.seconds);
    const before = await cpuWhenQuiet(round);
    for (let n = 0; n < PAGES_FOR_CPU; n++) await timed(dayProbe(origin, "hall", count, n));
    const cpu = (await cpuWhenQuiet(round) - before) / PAGES_FOR_CPU / 1000;
    return [cost("Day page", "ms", time), cost("CPU per day page", "ms", cpu)];
  },
};
