/** Between forum names and the local parts of addresses. */

import { prepareLocal } from "../../xmpp/jid.ts";
import { asTyped, formInput } from "../lib/phpbb-text.ts";

const LOOK_ALIKES: Readonly<Record<string, string>> = {
  "'": "\u02b9",
  "!": "\u01c3",
  "?": "\u0294",
  "|": "\u4e28",
};
const ESCAPED = "20|22|26|27|2f|3a|3c|3e|40|5c";
const ESCAPE_SEQUENCE = new RegExp(`\\\\(${ESCAPED})`, "g");
/** A backslash stays, unless it would be read as the start of an escape. */
const NEEDS_ESCAPE = new RegExp(`[ "&'/:<>@]|\\\\(?=${ESCAPED})`, "g");

/** Unicode's full case folding, which JavaScript lacks. Only the dotless i differs from this. */
export function foldCase(text: string): string {
  const fold = (char: string): string => char.toLowerCase().toUpperCase().toLowerCase();
  return [...text].map((char) => char === "ı" ? char : fold(char)).join("").normalize("NFC");
}

/** `username_clean`, but for phpBB's look-alikes beyond ASCII. */
export function cleanName(typed: string): string {
  return foldCase(formInput(typed))
    .normalize("NFKC")
    .replace(/['!?|]/g, (char) => LOOK_ALIKES[char])
    .replace(/\p{Cc}/gu, "")
    .replace(/ +/g, " ")
    .trim();
}

/** The local part for a `username` column (XEP-0106), if an address can hold that name. */
export function localPartOf(username: string): string | undefined {
  const escape = (char: string): string => `\\${char.charCodeAt(0).toString(16)}`;
  return prepareLocal(foldCase(asTyped(username)).replace(NEEDS_ESCAPE, escape));
}

export function unescapeLocal(local: string): string {
  return local.replace(ESCAPE_SEQUENCE, (_, code) => String.fromCharCode(parseInt(code, 16)));
}
