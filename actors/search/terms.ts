/** The terms under which a message is indexed. A term is a hash, so every hit is checked. */

import { parseElement } from "../../xmpp/parser.ts";
import type { RoomEntry } from "../archive/messages.ts";
import { plainMessageOf, textOfMessage } from "../lib/message-text.ts";
import type { SearchQuery } from "../lib/search-query.ts";
import { fold, type Word, wordsOf } from "../lib/search-words.ts";

/** Every message has it, for queries that require nothing. */
const ANY_MESSAGE = hash("");

/** The text of a message that may be found. */
export function findableText({ kind, published, removed, xml }: RoomEntry): string | undefined {
  if (kind !== "message" || !published || removed) return undefined;
  return plainMessageOf(xml)?.body ?? textOfMessage(parseElement(xml));
}

/** It may repeat a term. */
export function termsOfMessage(nick: string, text: string): number[] {
  return [ANY_MESSAGE, nickTerm(nick), ...termsOfWords(wordsOf(text))];
}

/** Terms that every hit has. */
export function termsOfQuery({ required }: SearchQuery, nick: string | undefined): number[] {
  const terms = new Set(required.flatMap(termsOfWords));
  if (nick !== undefined) terms.add(nickTerm(nick));
  return terms.size > 0 ? [...terms] : [ANY_MESSAGE];
}

/** Single characters are too common to narrow a search, so neighbours are also terms as pairs. */
function termsOfWords(words: readonly Word[]): number[] {
  const terms: number[] = [];
  let previous: Word | undefined;
  for (const word of words) {
    terms.push(hash(word.text));
    if (word.unspaced && previous?.unspaced) terms.push(hash(previous.text + word.text));
    previous = word;
  }
  return terms;
}

function nickTerm(nick: string): number {
  return hash(`\t${fold(nick)}`);
}

/** FNV-1a, folded to 30 bits, which V8 keeps as small integers. */
function hash(text: string): number {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) {
    value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  }
  return (value ^ (value >>> 15)) & 0x3fffffff;
}
