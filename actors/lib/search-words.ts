/** Cuts text into the words that a search compares. */

/** A word, and where it stands in the original text. */
export interface Word {
  /** Without case and accents. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** It is one character of a script that puts no spaces around its words or their endings. */
  readonly unspaced: boolean;
}

const UNSPACED = ["Han", "Hiragana", "Katakana", "Hangul", "Thai", "Lao", "Khmer", "Myanmar"]
  .map((script) => `\\p{sc=${script}}`).join("") + "ーｰ";
/** Besides combining marks: half-width voicing marks, and the vowels and finals of split Hangul. */
const ATTACHED = "\\p{M}\\uff9e\\uff9f\\u1160-\\u11ff";
const WORD = new RegExp(
  `([[${UNSPACED}]&&[\\p{L}\\p{N}]][${ATTACHED}]*)` +
    `|[[\\p{L}\\p{N}]--[${UNSPACED}]][[\\p{L}\\p{N}\\p{M}]--[${UNSPACED}]]*` +
    `|\\p{Extended_Pictographic}`,
  "gv",
);
const ASCII_WORD = /[a-z0-9]+/g;
const BEYOND_ASCII = /[\u0080-\uffff]/;
/** The accents of alphabets, Hebrew and Arabic vowel points, and variation selectors. */
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]|\u0640|[\ufe00-\ufe0f]/g;
/** Letters that Unicode does not take apart. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ħ: "h",
  ı: "i",
  ς: "σ",
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");

/** Drops case, accents and width. */
export function fold(text: string): string {
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase();
  return text.normalize("NFKD").toLowerCase().replace(ACCENTS, "")
    .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter]).normalize("NFC");
}

/** Runs of letters and digits, single emoji, and single characters of unspaced scripts. */
export function wordsOf(text: string): Word[] {
  const isAscii = !BEYOND_ASCII.test(text);
  const [pattern, source] = isAscii ? [ASCII_WORD, text.toLowerCase()] : [WORD, text];
  const words: Word[] = [];
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    words.push({
      text: isAscii ? match[0] : fold(match[0]),
      start: match.index,
      end: pattern.lastIndex,
      unspaced: match[1] !== undefined,
    });
  }
  return words;
}
