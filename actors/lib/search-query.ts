/** The search language: words, "phrases" and -exclusions. */

import { type Word, wordsOf } from "./search-words.ts";

/** Words that must follow each other. */
export type Phrase = readonly Word[];

/** What a message must hold, and what it must not. */
export interface SearchQuery {
  readonly required: readonly Phrase[];
  readonly excluded: readonly Phrase[];
}

/** A stretch of text; the end is exclusive. */
export type Span = readonly [start: number, end: number];

export const MAX_QUERY_LENGTH = 200;
export const MAX_QUERY_PARTS = 16;
/** Matches every message. */
export const EMPTY_QUERY: SearchQuery = { required: [], excluded: [] };

/** Phones type curly quotes. A quote that is left open runs to the end. */
const PART = /(-?)(?:["“”„]([^"“”„]*)["“”„]?|([^\s"“”„]+))/g;

/** `undefined` if the text is too long, has too many parts, or has no word at all. */
export function parseSearchQuery(text: string): SearchQuery | undefined {
  if (text.length > MAX_QUERY_LENGTH) return undefined;
  const required: Phrase[] = [];
  const excluded: Phrase[] = [];
  for (const [, minus, quoted, bare] of text.matchAll(PART)) {
    const phrase = wordsOf(quoted ?? bare);
    if (phrase.length > 0) (minus ? excluded : required).push(phrase);
  }
  const parts = required.length + excluded.length;
  return parts > 0 && parts <= MAX_QUERY_PARTS ? { required, excluded } : undefined;
}

/** Whether a text answers the query. */
export function matchesQuery({ required, excluded }: SearchQuery, text: string): boolean {
  const words = wordsOf(text);
  const holds = (phrase: Phrase): boolean => words.some((_, at) => standsAt(phrase, words, at));
  return required.every(holds) && !excluded.some(holds);
}

/** Where the required phrases stand in a text: in order, and not overlapping. */
export function matchedSpans({ required }: SearchQuery, text: string): Span[] {
  const words = wordsOf(text);
  const spans: [number, number][] = [];
  for (const [at, { start }] of words.entries()) {
    for (const phrase of required) {
      if (!standsAt(phrase, words, at)) continue;
      const { end } = words[at + phrase.length - 1];
      const last = spans.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else spans.push([start, end]);
    }
  }
  return spans;
}

function standsAt(phrase: Phrase, words: readonly Word[], at: number): boolean {
  return phrase.every((word, offset) => words[at + offset]?.text === word.text);
}
