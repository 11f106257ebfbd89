/** Cuts a document into its users without parsing them, so that one is in memory at a time. */

import { Damage } from "../items.ts";

const MAX_PIECE_CHARACTERS = 256 * 1024 * 1024;
const CONTAINER = /^(?:[^:]+:)?(?:server-data|host)$/;
const MAX_CONTAINERS = 2;
const TAG = /<(\/?)([^\s<>/"'=!]+)(?=[\s/>])[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*){0,1000}>/y;
const SECTIONS = [["<!--", "-->"], ["<![CDATA[", "]]>"], ["<?", "?>"]] as const;

/** A child of `<server-data/>` or `<host/>`, or a root that is neither. */
export interface Piece {
  /** A document of its own: the piece inside the tags that were open around it. */
  readonly xml: string;
  readonly depth: number;
  readonly startTag: string;
}

interface Token {
  readonly text: string;
  readonly kind: "start" | "end" | "empty" | "other";
  readonly name?: string;
}

/** Only tags of a piece's own name are counted, so that bad nesting inside it spoils no other. */
export async function* cut(chunks: AsyncIterable<string>): AsyncGenerator<Piece> {
  const containers: Token[] = [];
  let parts: string[] = [];
  let first: Token | undefined;
  let open = 0;
  let characters = 0;
  for await (const tokens of tokenize(chunks)) {
    for (const token of tokens) {
      if (!first) {
        if (token.kind === "other") continue;
        if (token.kind === "end") {
          if (containers.at(-1)?.name === token.name) containers.pop();
          continue;
        }
        if (CONTAINER.test(token.name ?? "") && containers.length < MAX_CONTAINERS) {
          if (token.kind === "start") containers.push(token);
          continue;
        }
        first = token;
      }
      parts.push(token.text);
      characters += token.text.length;
      if (characters > MAX_PIECE_CHARACTERS) throw tooLarge();
      if (token.name === first.name && token.kind !== "empty") {
        open += token.kind === "end" ? -1 : 1;
      }
      if (open > 0) continue;
      const before = containers.map(({ text }) => text).join("");
      const after = containers.map(({ name }) => `</${name}>`).reverse().join("");
      yield {
        xml: before + parts.join("") + after,
        depth: containers.length,
        startTag: first.text,
      };
      [parts, first, characters] = [[], undefined, 0];
    }
  }
  if (first || containers.length > 0) throw new Damage("It is cut off");
}

async function* tokenize(chunks: AsyncIterable<string>): AsyncGenerator<Token[]> {
  let text = "";
  let wanted = 0;
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > MAX_PIECE_CHARACTERS) throw tooLarge();
    if (text.length >= wanted) yield takeTokens();
  }
  yield takeTokens();

  function takeTokens(): Token[] {
    const tokens: Token[] = [];
    let at = 0;
    for (let token = tokenAt(text, at); token; token = tokenAt(text, at)) {
      tokens.push(token);
      at += token.text.length;
    }
    text = text.slice(at);
    // An unfinished token is looked at again when the text has doubled, which keeps time linear.
    wanted = 2 * text.length;
    return tokens;
  }
}

/** Nothing if more text is needed. */
function tokenAt(text: string, at: number): Token | undefined {
  if (text[at] === "<") {
    if (text.startsWith("<!DOCTYPE", at)) throw new Damage("It has a DOCTYPE, which is not read");
    const section = SECTIONS.find(([start]) => text.startsWith(start, at));
    if (section) {
      const end = text.indexOf(section[1], at + section[0].length);
      return end < 0 ? undefined : { kind: "other", text: text.slice(at, end + section[1].length) };
    }
    TAG.lastIndex = at;
    const [tag, slash, name] = TAG.exec(text) ?? [];
    if (slash && tag) return { kind: "end", text: tag, name };
    if (tag) return { kind: tag.endsWith("/>") ? "empty" : "start", text: tag, name };
  }
  const next = text.indexOf("<", at + 1);
  return next < 0 ? undefined : { kind: "other", text: text.slice(at, next) };
}

function tooLarge(): Damage {
  return new Damage(
    `One user has more than ${MAX_PIECE_CHARACTERS} characters; the rest is unread`,
  );
}
