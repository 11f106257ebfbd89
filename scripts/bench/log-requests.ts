/** Timed requests to a web log. */

import { formatDay } from "../../routes/parameters.ts";
import { MESSAGES_PER_DAY, someDay } from "./log-corpus.ts";
import { quantile } from "./measure.ts";
import type { Round } from "./workload.ts";

/** A request, and what its answer must hold how often. */
export interface Probe {
  readonly url: string;
  readonly holds: string;
  readonly times: number;
}

const WARM_UP_SHARE = 0.5;
const LEAST_REQUESTS = 5;

/** A number of messages times `--scale`, in whole days. */
export function scaledMessages(round: Round, count: number): number {
  return Math.ceil(round.scaled(count) / MESSAGES_PER_DAY) * MESSAGES_PER_DAY;
}

/** Each number is another day, so that no cache has it. */
export function dayProbe(origin: string, room: string, count: number, number: number): Probe {
  const url = `${origin}/muc_log/${room}/${formatDay(someDay(count, number))}`;
  return { url, holds: 'class="nick"', times: MESSAGES_PER_DAY };
}

/** Answers the milliseconds until the last byte. */
export async function timed({ url, holds, times }: Probe): Promise<number> {
  const began = performance.now();
  const response = await fetch(url, { headers: { "Accept-Encoding": "identity" } });
  const bytes = await response.bytes();
  const took = performance.now() - began;
  const found = new TextDecoder().decode(bytes).split(holds).length - 1;
  if (response.ok && found === times) return took;
  throw new Error(`Cannot use ${url}: status ${response.status}, ${found} of ${times} ${holds}`);
}

/** The median time of each kind of request. They take turns, so that a drift reaches them all. */
export async function medians(
  kinds: readonly ((number: number) => Probe)[],
  seconds: number,
): Promise<number[]> {
  let number = 0;
  async function sample(duration: number): Promise<number[][]> {
    const samples = kinds.map((): number[] => []);
    const end = performance.now() + duration * 1000;
    for (; performance.now() < end || samples[0].length < LEAST_REQUESTS; number++) {
      for (const [at, kind] of kinds.entries()) samples[at].push(await timed(kind(number)));
    }
    return samples;
  }
  await sample(seconds * WARM_UP_SHARE);
  return (await sample(seconds)).map((times) => quantile(times, 0.5));
}
