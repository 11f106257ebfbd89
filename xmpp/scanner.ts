/**
 * Finds where each top-level piece of a stream ends, and refuses what XMPP or the limits forbid.
 *
 * It runs on the bytes, ahead of saxes, which counts no bytes and reports a comment or a DTD only
 * after buffering all of it. Whether the XML is well-formed is left to saxes.
 */

import { StreamError, type StreamErrorCondition } from "./stream-error.ts";
import { Utf8Checker } from "./utf8.ts";

/** What one stanza, or the stream header, may hold. */
export interface ParserLimits {
  /** From its first `<` to its last `>`. */
  readonly stanzaBytes: number;
  /** Levels of elements; the stanza itself is the first. */
  readonly depth: number;
  /** On one element, namespace declarations included. */
  readonly attributes: number;
}

const enum State {
  // In these four, only the bytes in SIGNIFICANT matter.
  Text,
  StartTag,
  Quoted,
  EndTag,

  Between,
  AfterLessThan,
  AfterSlash,
  Reference,
  CharacterReference,
  CdataStart,
  Cdata,
  DeclarationStart,
  Declaration,
  DeclarationEnd,
}

const [LESS, GREATER, AMPERSAND, SLASH, QUOTE, APOSTROPHE, BANG, QUESTION, CLOSE_BRACKET] = Array
  .from(`<>&/"'!?]`, (char) => char.charCodeAt(0));

const SIGNIFICANT = new Uint8Array(256).fill(1, 0x80);
for (const byte of [0, LESS, GREATER, AMPERSAND, SLASH, QUOTE, APOSTROPHE]) SIGNIFICANT[byte] = 1;

const CDATA_START = "[CDATA[";
const DECLARATION_START = "xml";
const PREDEFINED_ENTITIES = new Set(["amp", "lt", "gt", "quot", "apos"]);
const LONGEST_ENTITY_NAME = 32;
const ENTITY_NAME_CHAR = /[\w:.\x80-\xff-]/;
const CHARACTER_REFERENCE_CHAR = /[\da-fA-Fx]/;

/** Whether the byte is XML white space. */
export function isSpace(byte: number): boolean {
  return byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;
}

/** Scans pieces: an XML declaration, the stream header, a stanza or the stream's end tag. */
export class Scanner {
  /** Set when {@link scan} stops at a byte that ends the stream. */
  fault: StreamError | undefined;
  /** Whether the next piece may be an XML declaration. */
  declarationAllowed = true;

  readonly #utf8 = new Utf8Checker();
  #awaitingHeader: boolean;
  #state = State.Between;
  #size = 0;
  #depth = 0;
  #attributes = 0;
  /** The quote that opened the current attribute value, or 0 outside one. */
  #quote = 0;
  #entity = "";
  /** Progress through a keyword, or the run of `]` in CDATA. */
  #matched = 0;

  constructor(hasHeader: boolean) {
    this.#awaitingHeader = hasHeader;
  }

  /** Whether the last piece is complete. */
  get between(): boolean {
    return this.#state === State.Between;
  }

  /** How many of the last bytes scanned belong to an unfinished character. */
  get unfinishedBytes(): number {
    return this.#utf8.unfinished;
  }

  /** Scans to the end of the piece, the end of the bytes or a fault, and returns that position. */
  scan(bytes: Uint8Array, start: number, limits: ParserLimits): number {
    if (this.between) this.#size = 0;
    const end = Math.min(bytes.length, start + limits.stanzaBytes - this.#size);
    const utf8 = this.#utf8;
    let at = start;
    while (at < end) {
      if (this.#state <= State.EndTag && utf8.unfinished === 0) {
        while (at < end && SIGNIFICANT[bytes[at]] === 0) at++;
        if (at === end) break;
      }
      const byte = bytes[at];
      if ((byte >= 0x80 || utf8.unfinished > 0) && !utf8.accept(byte)) {
        this.#refuse("unsupported-encoding", "the bytes are not valid UTF-8");
      } else if (byte === 0 && this.#awaitingHeader) {
        this.#refuse("unsupported-encoding", "the encoding must be UTF-8");
      } else {
        this.#step(byte, limits);
      }
      if (this.fault) return at;
      at++;
      if (this.between) return at;
    }
    this.#size += at - start;
    if (at < bytes.length) {
      this.#refuse("policy-violation", `a stanza may have at most ${limits.stanzaBytes} bytes`);
    }
    return at;
  }

  #step(byte: number, limits: ParserLimits): void {
    switch (this.#state) {
      case State.Text:
        if (byte === LESS) this.#state = State.AfterLessThan;
        else if (byte === AMPERSAND) this.#state = State.Reference;
        return;
      case State.StartTag:
        return this.#inStartTag(byte, limits);
      case State.Quoted:
        if (byte === AMPERSAND) this.#state = State.Reference;
        else if (byte === this.#quote) this.#endValue();
        return;
      case State.EndTag:
        if (byte === GREATER) this.#endTag(Math.max(0, this.#depth - 1));
        return;
      case State.Between:
        return this.#startPiece(byte);
      case State.AfterLessThan:
        return this.#startMarkup(byte, limits);
      case State.AfterSlash:
        if (byte === GREATER) this.#endTag(this.#depth);
        else this.#refuse("not-well-formed", 'a "/" in a start tag must be followed by ">"');
        return;
      case State.Reference:
        return this.#inReference(String.fromCharCode(byte));
      case State.CharacterReference:
        return this.#inCharacterReference(String.fromCharCode(byte));
      case State.CdataStart:
        return this.#inCdataStart(byte);
      case State.Cdata:
        if (byte === GREATER && this.#matched >= 2) this.#state = State.Text;
        this.#matched = byte === CLOSE_BRACKET ? this.#matched + 1 : 0;
        return;
      case State.DeclarationStart:
        return this.#inDeclarationStart(byte);
      case State.Declaration:
        if (byte === QUESTION) this.#state = State.DeclarationEnd;
        return;
      case State.DeclarationEnd:
        if (byte === GREATER) this.#state = State.Between;
        else this.#refuse("not-well-formed", 'the XML declaration must end with "?>"');
    }
  }

  #startPiece(byte: number): void {
    if (byte === LESS) this.#state = State.AfterLessThan;
    else if (this.#awaitingHeader) this.#refuse("not-well-formed", "it must start with a header");
    else this.#refuse("bad-format", "text is not allowed between stanzas");
  }

  #startMarkup(byte: number, limits: ParserLimits): void {
    this.#matched = 0;
    if (byte === SLASH) {
      this.#state = State.EndTag;
    } else if (byte === BANG) {
      this.#state = State.CdataStart;
    } else if (byte === QUESTION) {
      if (this.declarationAllowed) this.#state = State.DeclarationStart;
      else this.#refuse("restricted-xml", "processing instructions are not allowed");
    } else if (this.#depth >= limits.depth) {
      this.#refuse("policy-violation", `a stanza may be at most ${limits.depth} levels deep`);
    } else {
      this.#attributes = 0;
      this.#state = State.StartTag;
    }
    this.declarationAllowed = false;
  }

  #inStartTag(byte: number, limits: ParserLimits): void {
    if (byte === GREATER) {
      this.#endTag(this.#awaitingHeader ? 0 : this.#depth + 1);
    } else if (byte === SLASH) {
      this.#state = State.AfterSlash;
    } else if (byte === QUOTE || byte === APOSTROPHE) {
      this.#quote = byte;
      this.#state = State.Quoted;
      if (++this.#attributes <= limits.attributes) return;
      this.#refuse(
        "policy-violation",
        `an element may have at most ${limits.attributes} attributes`,
      );
    }
  }

  #endValue(): void {
    this.#quote = 0;
    this.#state = State.StartTag;
  }

  #endTag(depth: number): void {
    this.#awaitingHeader = false;
    this.#depth = depth;
    this.#state = depth === 0 ? State.Between : State.Text;
  }

  #inReference(char: string): void {
    const name = this.#entity;
    if (char === "#" && name === "") {
      this.#state = State.CharacterReference;
    } else if (char === ";" && PREDEFINED_ENTITIES.has(name)) {
      this.#endReference();
    } else if ((char === ";" && name !== "") || name.length === LONGEST_ENTITY_NAME) {
      this.#refuse("restricted-xml", "only the entities amp, lt, gt, quot and apos are allowed");
    } else if (ENTITY_NAME_CHAR.test(char)) {
      this.#entity += char;
    } else {
      this.#refuse("not-well-formed", 'a "&" must be written "&amp;"');
    }
  }

  #inCharacterReference(char: string): void {
    if (char === ";") this.#endReference();
    else if (!CHARACTER_REFERENCE_CHAR.test(char)) {
      this.#refuse("not-well-formed", 'a character reference must be a number and a ";"');
    }
  }

  #endReference(): void {
    this.#entity = "";
    this.#state = this.#quote === 0 ? State.Text : State.Quoted;
  }

  #inCdataStart(byte: number): void {
    if (byte !== CDATA_START.charCodeAt(this.#matched)) {
      this.#refuse("restricted-xml", "comments and DTDs are not allowed");
    } else if (++this.#matched === CDATA_START.length) {
      if (this.#depth === 0) this.#refuse("bad-format", "text is not allowed between stanzas");
      this.#matched = 0;
      this.#state = State.Cdata;
    }
  }

  #inDeclarationStart(byte: number): void {
    if (this.#matched === DECLARATION_START.length && isSpace(byte)) {
      this.#state = State.Declaration;
    } else if (byte !== DECLARATION_START.charCodeAt(this.#matched++)) {
      this.#refuse("restricted-xml", "processing instructions are not allowed");
    }
  }

  #refuse(condition: StreamErrorCondition, cause: string): void {
    this.fault = unreadable(condition, cause);
  }
}

/** The error for input that the parser refuses. */
export function unreadable(condition: StreamErrorCondition, cause: string): StreamError {
  return new StreamError(condition, `Cannot read the XML: ${cause}`);
}
