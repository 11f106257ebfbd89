/** Identifiers for stanzas, streams and archive entries. */

/** URL-safe, and in ASCII order so that ids sort as text. */
const DIGITS = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";
const TIME_DIGITS = 7;
const COUNTER_DIGITS = 2;
const RANDOM_DIGITS = 11;
const COUNTER_LIMIT = DIGITS.length ** COUNTER_DIGITS;
const SORTABLE_ID = /^[\w-]{20}$/;

const pool = new Uint8Array(4096);
let poolUsed = pool.length;
let lastTime = 0;
let counter = 0;

/** An unguessable id of six bits per character. */
export function randomId(length = 16): string {
  let id = "";
  while (id.length < length) {
    if (poolUsed === pool.length) {
      crypto.getRandomValues(pool);
      poolUsed = 0;
    }
    id += DIGITS[pool[poolUsed++] % DIGITS.length];
  }
  return id;
}

/**
 * An unguessable id that sorts by time. Without `time`, each id is above all that this thread made
 * before, even if the clock steps back.
 */
export function sortableId(time?: number): string {
  if (time !== undefined) return compose(Math.floor(time), 0);
  const now = Date.now();
  if (now > lastTime || ++counter === COUNTER_LIMIT) {
    lastTime = Math.max(now, lastTime + 1);
    counter = 0;
  }
  return compose(lastTime, counter);
}

/** The Unix milliseconds in a {@link sortableId}, or `undefined` for text of another shape. */
export function timeOfId(id: string): number | undefined {
  if (!SORTABLE_ID.test(id)) return undefined;
  let time = 0;
  for (const digit of id.slice(0, TIME_DIGITS)) time = time * DIGITS.length + DIGITS.indexOf(digit);
  return time;
}

function compose(time: number, count: number): string {
  return encode(time, TIME_DIGITS) + encode(count, COUNTER_DIGITS) + randomId(RANDOM_DIGITS);
}

function encode(value: number, width: number): string {
  let digits = "";
  for (let rest = value; digits.length < width; rest = Math.floor(rest / DIGITS.length)) {
    digits = DIGITS[rest % DIGITS.length] + digits;
  }
  return digits;
}
