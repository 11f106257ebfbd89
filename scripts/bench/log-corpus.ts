/** The messages of the web log's workloads: the same for every server and every run. */

import { DAY_MS } from "../../actors/archive/messages.ts";

/** One message of a seeded room. */
export interface Utterance {
  readonly number: number;
  readonly time: number;
  readonly nick: string;
  readonly body: string;
}

export const MESSAGES_PER_DAY = 1000;
/** Every room has this many rare words, each in `RARE_HITS` messages, whatever its size. */
export const RARE_WORDS = 100;
export const RARE_HITS = 5;

const END = Date.parse("2025-01-01");
const VOCABULARY = 30_000;
const NICKS = 40;
const SYLLABLES = "ba de fi go hu ka le mi no pu ra se ti vo wu za".split(" ");

/** Word 0 is the most common. */
export function wordOf(rank: number): string {
  return [...rank.toString(16)].map((digit) => SYLLABLES[parseInt(digit, 16)]).join("");
}

export function rareWord(number: number): string {
  return `rare${number % RARE_WORDS}`;
}

/** The start of a day of a room of `count` messages. Successive numbers are far apart. */
export function someDay(count: number, number: number): number {
  return END - (1 + number * 37 % (count / MESSAGES_PER_DAY)) * DAY_MS;
}

/** `count` is a multiple of a day's messages. Words are as uneven as in a language (Zipf's law). */
export function* corpus(count: number): Generator<Utterance> {
  const words = Array.from({ length: VOCABULARY }, (_, rank) => wordOf(rank));
  const rareEvery = count / (RARE_WORDS * RARE_HITS);
  let state = 1;
  const random = (): number => (state = state * 48271 % 0x7fffffff) / 0x7fffffff;
  for (let number = 0; number < count; number++) {
    const length = 3 + Math.floor(random() * 14);
    const said = Array.from({ length }, () => words[Math.floor(VOCABULARY ** random()) - 1]);
    if (number % rareEvery === 0) said.push(rareWord(number / rareEvery));
    const slot = number - count + random() * 0.9;
    const time = END + Math.floor(slot * DAY_MS / MESSAGES_PER_DAY);
    yield { number, time, nick: `nick${Math.floor(random() * NICKS)}`, body: said.join(" ") };
  }
}
