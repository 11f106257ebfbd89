/** Which nicks are allowed, and which count as the same. */

import { preparePassword } from "../../xmpp/sasl/credentials.ts";
import { checkLength, refusal } from "./errors.ts";

const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\u2800]/gu;

/**
 * Equal for nicks that differ only in case, width, spacing or invisible characters, so that nobody
 * can pass for someone else by those means.
 */
export function nickKey(nick: string): string {
  return nick.normalize("NFKC").replace(INVISIBLE, "").toLowerCase().replace(/\s+/g, " ").trim();
}

/** Refuses a nick that is too long, shows nothing, or would hide its bearer from some occupants. */
export function checkNick(nick: string, maxLength: number): void {
  checkLength("A nick", nick, maxLength);
  if (nickKey(nick) === "") throw refusal("not-acceptable", "A nick needs a visible character");
  // Most servers and clients still check addresses with Resourceprep, and drop what it refuses.
  // SASLprep refuses the same texts.
  if (preparePassword(nick) === undefined) {
    throw refusal(
      "not-acceptable",
      "A nick with right-to-left letters must start and end with one, and have no left-to-right " +
        "letter; no nick can have placeholder characters",
    );
  }
}
