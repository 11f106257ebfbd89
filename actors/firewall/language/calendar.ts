/** The values of `TIME` and `DAY`, in the server's local time. */

import { ScriptError } from "./syntax.ts";

export type Period = (now: Date) => boolean;

const DAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const CLOCK = /^(\d{1,2})(?::([0-5]\d))?\s*(am|pm)?$/;

/** `Fri-Mon, wednesday`. */
export function compileDays(source: string): Period {
  return anyOf(source, dayRange);
}

/** `22:30-6am, 1pm-2pm, Sunday`. */
export function compileTimes(source: string): Period {
  return anyOf(source, (item) => /^[a-z]/.test(item) ? dayRange(item) : timeRange(item));
}

function anyOf(source: string, compile: (item: string) => Period): Period {
  const periods = source.toLowerCase().split(",").map((item) => compile(item.trim()));
  return (now) => periods.some((includes) => includes(now));
}

function dayRange(item: string): Period {
  const ends = item.split("-").map((name) => DAYS.indexOf(name.trim().slice(0, 3)));
  if (ends.length > 2 || ends.includes(-1) || /\w\s+\w/.test(item)) {
    throw new ScriptError(`Cannot read day "${item}": expected something like "Wed" or "Fri-Mon"`);
  }
  const [first, last = first] = ends;
  return (now) => (now.getDay() - first + 7) % 7 <= (last - first + 7) % 7;
}

function timeRange(item: string): Period {
  const [start, end, ...surplus] = item.split("-").map((clock) => minuteOfDay(clock.trim()));
  if (start === undefined || end === undefined || surplus.length > 0) {
    throw new ScriptError(`Cannot read time "${item}": expected a range such as "22:30-6am"`);
  }
  return (now) => {
    const minute = now.getHours() * 60 + now.getMinutes();
    return start <= end ? minute >= start && minute < end : minute >= start || minute < end;
  };
}

function minuteOfDay(clock: string): number | undefined {
  const [, hours, minutes = "0", half] = CLOCK.exec(clock) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? Number(hours) % 12 + (half === "pm" ? 12 : 0) : Number(hours);
  const minute = hour * 60 + Number(minutes);
  return minute <= 24 * 60 ? minute : undefined;
}
