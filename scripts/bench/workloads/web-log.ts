import { setTimeout as sleep } from "node:timers/promises";
import { formatDay } from "../../../routes/parameters.ts";
import { MESSAGES_PER_DAY, RARE_HITS, rareWord, someDay, wordOf } from "../log-corpus.ts";
import { dayProbe, medians, type Probe, scaledMessages, timed } from "../log-requests.ts";
import { seedRooms } from "../log-seeding.ts";
import { cpuWhenQuiet, quantile } from "../measure.ts";
import { PairChat } from "../pair-chat.ts";
import { cost, type Measurement, type Round, type Workload } from "../workload.ts";

/** A seeded room. */
interface Log {
  readonly origin: string;
  readonly local: string;
  readonly count: number;
}

const PAGE = 50;
const CHAT_EVERY_MS = 10;
const SEARCH_EVERY_MS = 50;

const messages = ({ origin, local }: Log, query: string, times: number): Probe => ({
  url: `${origin}/api/rooms/${local}@conference.localhost/messages?${query}`,
  holds: '"body"',
  times,
});

const REQUESTS = {
  "Day page": ({ origin, local, count }, n) => dayProbe(origin, local, count, n),
  "Calendar": ({ origin, local, count }) => ({
    url: `${origin}/muc_log/${local}/`,
    holds: '1,000 entries"',
    times: count / MESSAGES_PER_DAY,
  }),
  "API page": (log, n) => messages(log, `until=${formatDay(someDay(log.count, n))}`, PAGE),
  "Rare word": (log, n) => messages(log, `q=${rareWord(n)}`, RARE_HITS),
  "Common word": (log, n) => messages(log, `q=${wordOf(n % 10)}`, PAGE),
} satisfies Record<string, (log: Log, number: number) => Probe>;

export const webLog: Workload = {
  name: "web-log",
  summary: "Web pages and searches in logs of 100,000 and 1,000,000, and chat beside searches",
  servers: ["tercet"],
  async run(round) {
    const sizes = { small: scaledMessages(round, 1e5), large: scaledMessages(round, 1e6) };
    await round.crowd.register(2);
    const origin = await seedRooms(round, sizes);
    const logs = Object.entries(sizes).map(([local, count]) => ({ origin, local, count }));
    const rows = [await measureIndexing(round, origin, sizes.small + sizes.large)];
    for (const [name, request] of Object.entries(REQUESTS)) {
      const kinds = logs.map((log) => (number: number) => request(log, number));
      const times = await medians(kinds, round.seconds / 3);
      rows.push(
        ...logs.map(({ count }, at) =>
          cost(`${name} at ${count.toLocaleString("en")}`, "ms", times[at])
        ),
        cost(`${name}, growth`, "×", times[1] / times[0]),
      );
    }
    return [...rows, ...await measureChat(round, logs[1])];
  },
};

/** The first search finds no index, and starts it. */
async function measureIndexing(round: Round, origin: string, count: number): Promise<Measurement> {
  const before = await cpuWhenQuiet(round);
  let indexing = true;
  while (indexing) ({ indexing } = await (await fetch(`${origin}/api/search?q=rare0`)).json());
  return cost("CPU to index a message", "µs", (await cpuWhenQuiet(round) - before) / count);
}

/** Archived chat, which shares the storage with the searches. */
async function measureChat(round: Round, log: Log): Promise<Measurement[]> {
  const chat = new PairChat(await round.crowd.online(2), { archived: true });
  async function sample(state: string, searching: boolean): Promise<Measurement[]> {
    const latencies: number[] = chat.latencies = [];
    const sender = setInterval(() => chat.send(), CHAT_EVERY_MS);
    const end = performance.now() + round.seconds * 1000;
    try {
      for (let n = 0; performance.now() < end; n++) {
        const probe = REQUESTS[n % 2 === 0 ? "Rare word" : "Common word"](log, n >> 1);
        await Promise.all([sleep(SEARCH_EVERY_MS), searching && timed(probe)]);
      }
    } finally {
      clearInterval(sender);
    }
    return [
      cost(`Chat p50 ${state}`, "ms", quantile(latencies, 0.5)),
      cost(`Chat p99 ${state}`, "ms", quantile(latencies, 0.99)),
    ];
  }
  await sample("warming up", false);
  return [...await sample("alone", false), ...await sample("beside 20 searches/s", true)];
}
