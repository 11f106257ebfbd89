/** Which nicks are allowed, and which count as the same. */

import { checkLength, refusal } from "./errors.ts";

const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\u2800]/gu;

/**
 * Equal for nicks that differ only in case, width, spacing or invisible characters, so that nobody
 * can pass for someone else by those means.
 */
export function nickKey(nick: string): string {
  return nick.normalize("NFKC").replace(INVISIBLE, "").toLowerCase().replace(/\s+/g, " ").trim();
}

/** Refuses a nick that is too long or shows nothing. */
export function checkNick(nick: string, maxLength: number): void {
  checkLength("A nick", nick, maxLength);
  if (nickKey(nick) === "") throw refusal("not-acceptable", "A nick needs a visible character");
}
