/** How lines, names, counts and dates read, whatever they are shown in. */

import type { Line } from "../room-logs.ts";

/** A line as a sentence. */
export interface Wording {
  readonly nick: string;
  readonly verb?: string;
  readonly body?: string;
}

/** How many colours the stylesheet has for names. */
export const HUES = 12;
export const MONTHS = [
  ...["January", "February", "March", "April", "May", "June", "July", "August", "September"],
  ...["October", "November", "December"],
];
/** From Monday. */
export const WEEKDAYS = [
  ...["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"],
];

const ACTION_PREFIX = "/me ";

export function wordingOf({ kind, nick, body, moderator }: Line): Wording {
  switch (kind) {
    case "message":
      return body.startsWith(ACTION_PREFIX)
        ? { nick, verb: body.slice(ACTION_PREFIX.length) }
        : { nick, body };
    case "subject":
      return { nick, verb: body ? "set the topic to" : "cleared the topic", body };
    case "joined":
      return { nick, verb: "has joined" };
    case "left":
      return { nick, verb: "has left" };
    case "retracted":
      return { nick, verb: "retracted this message" };
    case "moderated":
      return { nick, verb: `removed by ${moderator ?? "moderator"}`, body };
    case "moderation":
      return { nick: nick || (moderator ?? "a moderator"), verb: "removed a message", body };
  }
}

/** A name's colour, the same on every page and server. */
export function hueOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return (hash >>> 8) % HUES;
}

export function initialOf(name: string): string {
  return /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? "#";
}

/** As in `1,024 messages`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? one : many}`;
}

/** The place of a time's day in its week, from 0 for Monday. */
export function weekdayOf(time: number): number {
  return (new Date(time).getUTCDay() + 6) % 7;
}

/** As in `31 January 2026`. */
export function dateInWords(time: number): string {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}
