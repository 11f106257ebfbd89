/** For each term, the milliseconds in which a message has it. */

/** Each list ascends, and is never empty. */
export type Postings = Map<number, number[]>;

/** Times must be added in order. Answers whether this one was new. */
export function addPosting(postings: Postings, term: number, time: number): boolean {
  const times = postings.get(term);
  if (times?.[times.length - 1] === time) return false;
  if (times) times.push(time);
  else postings.set(term, [time]);
  return true;
}

/** The number of pairs of a term and a time. */
export function sizeOf(postings: Postings): number {
  let size = 0;
  for (const times of postings.values()) size += times.length;
  return size;
}

/** The part from `since` on and before `until`. */
export function between(postings: Postings, since: number, until: number): Postings {
  const part: Postings = new Map();
  for (const [term, times] of postings) {
    if (times[0] >= until || times[times.length - 1] < since) continue;
    const kept = times.filter((time) => time >= since && time < until);
    if (kept.length > 0) part.set(term, kept);
  }
  return part;
}

/** Joins parts that follow each other in time. */
export function joined(...parts: Postings[]): Postings {
  const whole: Postings = new Map();
  for (const part of parts) {
    for (const [term, times] of part) whole.set(term, whole.get(term)?.concat(times) ?? times);
  }
  return whole;
}

/** The time that halves the postings, unless nothing lies before it. */
export function middleOf(postings: Postings): number | undefined {
  const times = Float64Array.from([...postings.values()].flat()).sort();
  const middle = times[times.length >> 1];
  return middle > times[0] ? middle : undefined;
}

/** The times that two ascending lists share. */
export function shared(first: readonly number[], second: readonly number[]): number[] {
  let at = 0;
  return first.filter((time) => {
    while (second[at] < time) at++;
    return second[at] === time;
  });
}
