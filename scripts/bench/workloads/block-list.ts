import { IpSet } from "../../../xmpp/ip-set.ts";
import { runCommand, TERCET } from "../../../tests/support/command.ts";
import { memoryAtRest, quantile } from "../measure.ts";
import { cost, type Round, type Workload } from "../workload.ts";

const FILE = "prefixes.txt";
const SMALL = 1000;
const LOOK_UPS = 200_000;
const PASSES = 5;

export const blockList: Workload = {
  name: "block-list",
  summary: "A DNSBL file of 1,000,000 prefixes: start, memory, and look-ups beside one of 1,000",
  servers: ["tercet"],
  tercet: { config: { dnsbls: [`@${FILE}`] }, files: { [FILE]: "" } },
  async run(round) {
    const large = Array.from({ length: round.scaled(1_000_000) }, (_, index) => prefixAt(index));
    const small = large.slice(0, SMALL);
    const before = await startWith(round, small);
    const after = await startWith(round, large);
    const [smallNs, largeNs] = lookUpNs([small, large]);
    return [
      cost("Added to the start", "ms", after.startMs - before.startMs),
      cost("Added memory", "MiB", (after.memoryKiB - before.memoryKiB) / 1024),
      cost("Look-up in 1,000", "ns", smallNs),
      cost("Look-up in the large list", "ns", largeNs),
      cost("Ratio of the look-ups", "×", largeNs / smallNs),
    ];
  },
};

/** Spread evenly, and different for each index. */
function addressAt(index: number): string {
  const bits = Math.imul(index + 1, 0x9e3779b1) >>> 0;
  if (index % 10 > 0) return [24, 16, 8, 0].map((shift) => bits >>> shift & 0xff).join(".");
  return `2001:db8:${(bits >>> 16).toString(16)}:${(bits & 0xffff).toString(16)}::1`;
}

/** A tenth are IPv6. */
function prefixAt(index: number): string {
  return `${addressAt(index)}/${index % 10 > 0 ? 32 - index % 9 : 64}`;
}

async function startWith(
  round: Round,
  prefixes: readonly string[],
): Promise<{ startMs: number; memoryKiB: number }> {
  const { server } = round;
  await Deno.writeTextFile(server.path(FILE), prefixes.join("\n"));
  await server.restart();
  const memoryKiB = await memoryAtRest(round);
  const check = ["dnsbl", "check", server.host, addressAt(prefixes.length - 1)];
  const { stdout } = await runCommand([
    ...TERCET,
    ...check,
    "--config",
    server.path("tercet.toml"),
  ]);
  if (!stdout.includes("Found in 1 of 1")) throw new Error("The list's last entry was not loaded");
  return { startMs: server.startMs, memoryKiB };
}

/** Timed in this process, as a command's round trip would hide it. Half of the addresses hit. */
function lookUpNs(lists: readonly (readonly string[])[]): number[] {
  const trials = lists.map((prefixes) => ({
    set: new IpSet(prefixes),
    addresses: Array.from(
      { length: LOOK_UPS },
      (_, turn) =>
        addressAt(turn % 2 ? (turn >> 1) * 7919 % prefixes.length : prefixes.length + (turn >> 1)),
    ),
    times: [] as number[],
  }));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const { set, addresses, times } of trials) {
      const began = performance.now();
      let hits = 0;
      for (const address of addresses) if (set.contains(address)) hits++;
      times.push((performance.now() - began) * 1e6 / LOOK_UPS);
      if (hits < LOOK_UPS / 2) throw new Error("A listed address was not found");
    }
  }
  return trials.map(({ times }) => quantile(times, 0.5));
}
