/** Turns a message's text into markup. Every character stays; nothing in it can become a tag. */

import type { Span } from "../../actors/lib/search-query.ts";

const SPECIAL = /[&<>"']/;
const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};
/** A URL ends at a space, a control or direction character, or full-width punctuation. */
const PIECE = /(\bhttps?:\/\/[^\s<>"`\p{C}\u3000-\u303f\uff01-\uff0f“”]+)|`[^`\n]+`/giu;
const BLOCK = /^(?:(```\w*\n)([^]*?)(?:^```$\n?|(?![^]))|(?:>.*(?:\n|$))+)/gm;
const MAY_HAVE_MARKUP = /:\/\/|[`>]/;
const CLOSING_PUNCTUATION = ".,;:!?'*_";
const BRACKETS: Readonly<Record<string, string>> = { ")": "(", "]": "[", "}": "{" };

/** Safe between tags and within quoted attributes. */
export function escape(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[&<>"']/g, (special) => ENTITIES[special]) : text;
}

/** Links URLs, sets off quotations and code, and marks the `hits`. */
export function messageMarkup(text: string, hits: readonly Span[] = []): string {
  if (hits.length === 0 && !MAY_HAVE_MARKUP.test(text)) return escape(text);
  let nextHit = 0;

  function plain(start: number, end: number): string {
    let markup = "";
    for (; nextHit < hits.length && hits[nextHit][0] < end; nextHit++) {
      const from = Math.max(start, hits[nextHit][0]);
      const to = Math.min(end, hits[nextHit][1]);
      if (from < to) {
        markup += `${escape(text.slice(start, from))}<mark>${escape(text.slice(from, to))}</mark>`;
        start = to;
      }
      if (hits[nextHit][1] > end) break;
    }
    return markup + escape(text.slice(start, end));
  }

  function inline(start: number, end: number): string {
    let markup = "";
    let done = start;
    for (const { 0: piece, 1: address, index } of text.slice(start, end).matchAll(PIECE)) {
      const url = address && withoutPunctuation(address);
      if (url && !URL.canParse(url)) continue;
      const from = start + index;
      markup += plain(done, from);
      done = from + (url ?? piece).length;
      markup += url
        ? `<a href="${escape(url)}" rel="nofollow ugc noreferrer">${plain(from, done)}</a>`
        : `<code>${plain(from, done)}</code>`;
    }
    return markup + plain(done, end);
  }

  function fenced(start: number, code: number, closing: number, end: number): string {
    return `<code class="block"><span class="fence">${plain(start, code)}</span>` +
      `${plain(code, closing)}<span class="fence">${plain(closing, end)}</span></code>`;
  }

  let markup = "";
  let done = 0;
  for (const { 0: block, 1: opening, 2: code, index } of text.matchAll(BLOCK)) {
    markup += inline(done, index);
    done = index + block.length;
    markup += code === undefined
      ? `<span class="quote">${inline(index, done)}</span>`
      : fenced(index, index + opening.length, index + opening.length + code.length, done);
  }
  return markup + inline(done, text.length);
}

/** Leaves out what ends the sentence around a URL, but not a bracket that the URL opened. */
function withoutPunctuation(url: string): string {
  const unopened = new Map(
    Object.entries(BRACKETS).map(([closing, opening]) => [
      closing,
      url.split(closing).length - url.split(opening).length,
    ]),
  );
  let end = url.length;
  while (true) {
    const last = url[end - 1];
    const surplus = unopened.get(last) ?? 0;
    if (surplus > 0) unopened.set(last, surplus - 1);
    else if (!CLOSING_PUNCTUATION.includes(last)) return url.slice(0, end);
    end--;
  }
}
