/** Measuring a server from outside. */

import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../../tests/support/wait.ts";
import { cpuMicroseconds, residentKibibytes } from "../peers/proc.ts";
import { PATIENCE_MS } from "./connection.ts";
import { cost, type Measurement, type Round } from "./workload.ts";

export const WARM_UP_SHARE = 0.5;
/** V8 shrinks a heap 10 s or more after a burst, so one default duration would race with it. */
const REST_SHARE = 3;
const QUIET_WINDOW_MS = 300;
const QUIET_CPU_MICROSECONDS = 10_000;

/** Stanzas that keep flowing until told to stop. */
export interface Load {
  /** Deliveries that have been caused, and that have arrived. */
  readonly expected: number;
  readonly delivered: number;
  start(): void;
  stop(): void;
}

export interface Throughput {
  cpuPerDelivery: number;
  perSecond: number;
}

/** Runs the load for a while, and waits until all of it has arrived. */
export async function drive(load: Load, seconds: number): Promise<void> {
  load.start();
  await sleep(seconds * 1000);
  load.stop();
  await until(
    () => load.delivered === load.expected,
    () => `${load.expected} deliveries; ${load.delivered} came`,
    PATIENCE_MS,
  );
}

/** Warms up, then measures. Work that the server puts off until after delivery counts too. */
export async function measureLoad(round: Round, load: Load): Promise<Throughput> {
  await drive(load, round.seconds * WARM_UP_SHARE);
  const cpuBefore = await cpuWhenQuiet(round);
  const deliveredBefore = load.delivered;
  const began = performance.now();
  await drive(load, round.seconds);
  const seconds = (performance.now() - began) / 1000;
  const deliveries = load.delivered - deliveredBefore;
  const cpu = await cpuWhenQuiet(round) - cpuBefore;
  return { cpuPerDelivery: cpu / deliveries, perSecond: deliveries / seconds };
}

/** The two rows that every load has. */
export function throughputRows({ cpuPerDelivery, perSecond }: Throughput): Measurement[] {
  return [
    cost("CPU per delivery", "µs", cpuPerDelivery),
    { metric: "Deliveries", unit: "/s", value: perSecond, better: "higher" },
  ];
}

/** The server's CPU time in microseconds, once it has all but stopped growing. */
export async function cpuWhenQuiet({ server }: Round): Promise<number> {
  let latest = cpuMicroseconds(server.pid);
  const isQuiet = async (): Promise<boolean> => {
    const before = latest;
    await sleep(QUIET_WINDOW_MS);
    latest = cpuMicroseconds(server.pid);
    return latest - before <= QUIET_CPU_MICROSECONDS;
  };
  await until(isQuiet, `${server.name} to come to rest`, PATIENCE_MS);
  return latest;
}

/** Waits for as long as a server gets to give memory back. */
export function rest(round: Round): Promise<void> {
  return sleep(round.seconds * REST_SHARE * 1000);
}

/** The server's resident memory in KiB, after it has been idle for a while. */
export async function memoryAtRest(round: Round): Promise<number> {
  await cpuWhenQuiet(round);
  await rest(round);
  return residentKibibytes(round.server.pid);
}

/** The value below which `share` of the values lie, between neighbours if need be. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}
