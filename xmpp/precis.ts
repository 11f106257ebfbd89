/** The PRECIS string classes (RFC 8264) and the two profiles that addresses use (RFC 8265). */

// @ts-types="./tr46-classes.d.ts"
import classes from "tr46/lib/regexes.js";

const ZWNJ = "\u200c";
const ZWJ = "\u200d";

// RFC 5892 §2.6. The exceptions that are valid only in context are checked by `fitsContext`.
const VALID_EXCEPTION = /[\u00df\u03c2\u06fd\u06fe\u0f0b\u3007\u00b7\u0375\u05f3\u05f4\u30fb]/;
const INVALID_EXCEPTION = /[\u302e\u302f\u0640\u07fa\u3031-\u3035\u303b]/;
const OLD_HANGUL_JAMO = /[\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff]/;
const IGNORABLE = /\p{Default_Ignorable_Code_Point}/u;
const LETTER_OR_DIGIT = /[\p{Ll}\p{Lu}\p{Lo}\p{Lm}\p{Nd}\p{Mn}\p{Mc}]/u;
const FREEFORM = /[\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}]/u;

// Half-width Hangul is left out: it maps to compatibility jamo, which are refused either way.
const WIDE_OR_NARROW = /[\uff01-\uff9f\uffe0-\uffee]/g;
const SPACE = /\p{Zs}/gu;

// What RFC 8265 refuses in "❤️" and "👩‍💻", which people do use as nicks.
const EMOJI_STYLE = /(?<=\p{Emoji})[\ufe0e\ufe0f]/gu;
const EMOJI_JOINER =
  /(?<=\p{Extended_Pictographic}\p{Emoji_Modifier}?)\u200d(?=\p{Extended_Pictographic})/gu;

const GREEK = /\p{Script=Greek}/u;
const HEBREW = /\p{Script=Hebrew}/u;
const JAPANESE = /[\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Han}]/u;

/** The UsernameCaseMapped profile; `undefined` if it refuses the text. */
export function usernameCaseMapped(text: string): string | undefined {
  const narrowed = text.replace(WIDE_OR_NARROW, (char) => char.normalize("NFKC"));
  const mapped = narrowed.toLowerCase().normalize("NFC");
  return isIdentifier(mapped) && obeysBidiRule(mapped) ? mapped : undefined;
}

/** The OpaqueString profile, widened to emoji sequences; `undefined` if it refuses the text. */
export function opaqueString(text: string): string | undefined {
  const mapped = text.replace(SPACE, " ").normalize("NFC");
  const plain = mapped.replace(EMOJI_STYLE, "").replace(EMOJI_JOINER, "");
  return conforms(plain, (char) => FREEFORM.test(char)) ? mapped : undefined;
}

/** Whether the text is in the IdentifierClass. */
export function isIdentifier(text: string): boolean {
  return conforms(text, (char) => LETTER_OR_DIGIT.test(char) && char.normalize("NFKC") === char);
}

function conforms(text: string, inClass: (char: string) => boolean): boolean {
  const chars = [...text];
  const valid = chars.every((char, index) => {
    if (char >= "!" && char <= "~") return true;
    if (char === ZWNJ || char === ZWJ) return joinerFits(chars, index);
    if (VALID_EXCEPTION.test(char)) return fitsContext(char, chars[index - 1], chars[index + 1]);
    if (INVALID_EXCEPTION.test(char) || OLD_HANGUL_JAMO.test(char)) return false;
    return !IGNORABLE.test(char) && inClass(char);
  });
  return valid && chars.length > 0 && obeysWholeStringRules(text);
}

/** RFC 5892 A.1 and A.2. */
function joinerFits(chars: readonly string[], index: number): boolean {
  if (index === 0) return false;
  if (classes.combiningClassVirama.test(chars[index - 1])) return true;
  if (chars[index] === ZWJ) return false;
  const start = chars.lastIndexOf(ZWNJ, index - 1) + 1;
  const end = chars.indexOf(ZWNJ, index + 1);
  return classes.validZWNJ.test(chars.slice(start, end < 0 ? undefined : end).join(""));
}

/** RFC 5892 A.3 to A.6. */
function fitsContext(char: string, before = "", after = ""): boolean {
  if (char === "\u00b7") return before === "l" && after === "l";
  if (char === "\u0375") return GREEK.test(after);
  if (char === "\u05f3" || char === "\u05f4") return HEBREW.test(before);
  return true;
}

/** RFC 5892 A.7 to A.9. */
function obeysWholeStringRules(text: string): boolean {
  if (text.includes("\u30fb") && !JAPANESE.test(text)) return false;
  return !(/[\u0660-\u0669]/.test(text) && /[\u06f0-\u06f9]/.test(text));
}

/** RFC 5893 §2, for text with a right-to-left character, which no left-to-right text may hold. */
function obeysBidiRule(text: string): boolean {
  if (!classes.bidiDomain.test(text)) return true;
  const [first] = text;
  const mixesDigits = classes.bidiS4EN.test(text) && classes.bidiS4AN.test(text);
  return classes.bidiS1RTL.test(first) && classes.bidiS2.test(text) &&
    classes.bidiS3.test(text) && !mixesDigits;
}
