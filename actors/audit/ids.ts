/** Event ids, which sort by time. */

import { sortableId } from "../../xmpp/ids.ts";
import { hashToken } from "../lib/bearer.ts";

const TIME_DIGITS = 7;
const ID_LENGTH = 20;

/** The latest time that an id can hold. */
export const LAST_TIME = 64 ** TIME_DIGITS - 1;

/** Sorts after the ids of all earlier times, and before all others. */
export function idBoundary(time: number): string {
  return sortableId(Math.min(Math.max(time, 0), LAST_TIME)).slice(0, TIME_DIGITS);
}

/** The same id whenever the same entry of another log is imported. */
export async function importedId(time: number, foreignId: string): Promise<string> {
  return (idBoundary(time) + await hashToken(foreignId)).slice(0, ID_LENGTH);
}
