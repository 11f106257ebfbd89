/** What phpBB makes of text that is typed into one of its forms. */

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};
const CHARACTERS = Object.fromEntries(Object.entries(ENTITIES).map(([a, b]) => [b, a]));
/** PHP's `trim` takes only these. */
const BLANKS = " \t\n\r\v";

/** Names are stored, and passwords hashed, in this form. */
export function formInput(typed: string): string {
  const text = typed.replaceAll("\0", "");
  let start = 0;
  let end = text.length;
  while (start < end && BLANKS.includes(text[start])) start++;
  while (start < end && BLANKS.includes(text[end - 1])) end--;
  return text.slice(start, end).replace(/[&<>"]/g, (char) => ENTITIES[char]).normalize("NFC");
}

/** Undoes the escaping of {@link formInput}. */
export function asTyped(stored: string): string {
  return stored.replace(/&(amp|lt|gt|quot);/g, (entity) => CHARACTERS[entity]);
}
