/** Feeds a parser with mutations of valid inputs. */

import vm from "node:vm";
import type { Random } from "../random.ts";

export interface Target {
  /** Valid inputs. */
  readonly samples: readonly string[];
  /** Pieces of the syntax. */
  readonly pieces: readonly string[];
  /** Whether the parser took the input. Throws if it crashed or contradicted itself. */
  accepts(input: string, random: Random): boolean | Promise<boolean>;
}

export interface Findings {
  accepted: number;
  slowestMs: number;
  slowest: string;
}

/** Far beyond what any input needs, even on a loaded machine. */
const HANG_MS = 10_000;
const LONGEST_INPUT = 20_000;
/** Exponential time shows at the small counts, and deep recursion at the large one. */
const REPEATS = [2, 3, 8, 60, 60, 300, 6000];
const ODDITIES = ["\0", "\n", "\r", "\t", " ", "\x7f", "\x80", "\xff", "😀", "\ud800", "\ufffe"];
const NAMES = ["__proto__", "constructor", "-1", "0", "1e999", "99999999999999999999"];

/** A timeout in `vm` is the only thing that interrupts a regular expression. */
const guarded = new vm.Script("work()");
const sandbox = vm.createContext({});

/** Runs `work`, and throws if its first synchronous part hangs. */
export function withoutHanging<Result>(work: () => Result): Result {
  sandbox.work = work;
  return guarded.runInContext(sandbox, { timeout: HANG_MS });
}

export async function fuzz(target: Target, random: Random, inputs: number): Promise<Findings> {
  const findings = { accepted: 0, slowestMs: 0, slowest: "" };
  for (let count = 0; count < inputs; count++) {
    const input = target.samples[count] ?? mutation(target, random);
    const start = performance.now();
    try {
      if (await withoutHanging(() => target.accepts(input, random))) findings.accepted++;
      else if (count < target.samples.length) throw new Error("A valid sample was refused");
    } catch (cause) {
      throw new Error(`Input ${count} broke the parser: ${abridged(input)}`, { cause });
    }
    const ms = performance.now() - start;
    if (ms <= findings.slowestMs) continue;
    Object.assign(findings, { slowestMs: ms, slowest: abridged(input) });
  }
  return findings;
}

function mutation({ samples, pieces }: Target, random: Random): string {
  let text = random.pick(samples);
  for (let changes = 1 + random.below(3); changes > 0; changes--) {
    const start = random.below(text.length + 1);
    const end = Math.min(text.length, start + random.below(6));
    const piece = random.pick(pieces);
    const donor = random.pick(samples);
    const replacement = random.pick([
      () => "",
      () => piece,
      () => piece + text.slice(start, end),
      () => random.pick([...ODDITIES, ...NAMES]),
      () => String.fromCharCode(random.below(random.pick([0x100, 0x3000]))),
      () => donor.slice(random.below(donor.length)),
      () => random.pick([piece, text.slice(start, end)]).repeat(random.pick(REPEATS)),
      () => {
        const depth = Math.min(random.pick(REPEATS), LONGEST_INPUT / 5);
        return piece.repeat(depth) + random.pick(pieces).repeat(depth);
      },
    ])();
    text = (text.slice(0, start) + replacement + text.slice(end)).slice(0, LONGEST_INPUT);
  }
  return text;
}

function abridged(input: string): string {
  const short = input.replace(
    /([^]{1,12}?)\1{9,}/g,
    (run, unit) => `(${unit})×${run.length / unit.length}`,
  );
  return JSON.stringify(short.slice(0, 400));
}

/** Runs `parse`. False if it throws one of the errors that stand for bad input. */
export function survives(parse: () => unknown, ...refusals: (new (...args: never[]) => Error)[]) {
  try {
    parse();
    return true;
  } catch (error) {
    if (refusals.some((refusal) => error instanceof refusal)) return false;
    throw error;
  }
}

/** One byte for each character, so that a mutation can make any byte. */
export function bytesOf(input: string): Uint8Array {
  const bytes = new Uint8Array(input.length);
  for (let at = 0; at < input.length; at++) bytes[at] = input.charCodeAt(at);
  return bytes;
}
