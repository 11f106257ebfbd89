import { dayProbe, medians, scaledMessages } from "../log-requests.ts";
import { seedRooms } from "../log-seeding.ts";
import { cpuWhenQuiet } from "../measure.ts";
import { cost, type Workload } from "../workload.ts";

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
    // Prosody's default store reads on to the end of the log, so the last day is its best case.
    const [anyDay, lastDay] = await medians([
      (number) => dayProbe(origin, "hall", count, number),
      () => dayProbe(origin, "hall", count, 0),
    ], round.seconds);
    return [cost("Any day", "ms", anyDay), cost("The last day", "ms", lastDay)];
  },
};
