/** The streaming parser for every transport (RFC 6120 §4 and §11, RFC 7395 §3.3). */

import { CLIENT_NS, type Element } from "./element.ts";
import { quote } from "./namespaces.ts";
import { isSpace, type ParserLimits, Scanner, unreadable } from "./scanner.ts";
import { TreeBuilder } from "./tree-builder.ts";

export type { ParserLimits };

/** Takes what a {@link StreamParser} reads. */
export interface StreamHandler {
  /** The stream header, and the default namespace that it declares. */
  open(header: Element, contentNs: string | undefined): void;
  /** A complete top-level element. */
  element(element: Element): void;
  /** The stream's end tag. Later input is ignored. */
  close(): void;
}

/** A stanza's namespace names, written out at each use, may be this many times the size limit. */
const NAMESPACE_EXPANSION = 2;

const NO_BYTES: Uint8Array = new Uint8Array();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * Parses one stream; a restart needs a new parser. Each stanza is decoded by itself, so a string
 * taken from one never keeps the rest of a read in memory.
 */
export class StreamParser {
  /** May be replaced at any time, and from a handler for the very next stanza. */
  limits: ParserLimits;

  readonly #handler: StreamHandler;
  readonly #framed: boolean;
  readonly #scanner: Scanner;
  readonly #builder: TreeBuilder;
  #unfinishedCharacter = NO_BYTES;
  #elementsInFrame = 0;
  #stopped = false;

  /** With `framed` there is no stream header, and jabber:client is the default namespace. */
  constructor(handler: StreamHandler, limits: ParserLimits, { framed = false } = {}) {
    this.limits = limits;
    this.#handler = handler;
    this.#framed = framed;
    this.#scanner = new Scanner(!framed);
    this.#builder = new TreeBuilder(!framed, framed ? CLIENT_NS : "");
  }

  /**
   * Parses more input, which is not kept. At a fault it hands over what was complete before it,
   * throws a `StreamError`, and stops. An error from the handler also passes through and stops it.
   */
  write(bytes: Uint8Array): void {
    try {
      let at = 0;
      while (at < bytes.length && !this.#stopped) {
        if (this.#scanner.between && isSpace(bytes[at])) at++;
        else at = this.#readPiece(bytes, at);
      }
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  /** Ends a frame. Throws a `StreamError` unless it held exactly one whole element. */
  endFrame(): void {
    if (this.#stopped) return;
    if (this.#elementsInFrame !== 1 || !this.#scanner.between) {
      this.stop();
      throw unreadable("not-well-formed", "a frame must hold exactly one whole element");
    }
    this.#elementsInFrame = 0;
    this.#scanner.declarationAllowed = true;
  }

  /** Ignores the rest of the current input, and all later input. */
  stop(): void {
    this.#stopped = true;
  }

  #readPiece(bytes: Uint8Array, start: number): number {
    const end = this.#scanner.scan(bytes, start, this.limits);
    this.#builder.namespaceBudget = this.limits.stanzaBytes * NAMESPACE_EXPANSION;
    // saxes goes first, so that the earliest fault is the one reported however the input is split.
    this.#builder.write(this.#decode(bytes.subarray(start, end)));
    if (this.#scanner.fault) throw this.#scanner.fault;
    if (this.#scanner.between) this.#handOver();
    return end;
  }

  #decode(fresh: Uint8Array): string {
    let bytes = fresh;
    const held = this.#unfinishedCharacter;
    if (held.length > 0) {
      bytes = new Uint8Array(held.length + fresh.length);
      bytes.set(held);
      bytes.set(fresh, held.length);
    }
    const whole = bytes.length - this.#scanner.unfinishedBytes;
    if (whole === bytes.length) {
      this.#unfinishedCharacter = NO_BYTES;
      return decoder.decode(bytes);
    }
    // Not `slice`, which on a Node.js Buffer is a view of memory that the caller may reuse.
    this.#unfinishedCharacter = Uint8Array.from(bytes.subarray(whole));
    return decoder.decode(bytes.subarray(0, whole));
  }

  #handOver(): void {
    const { pieces, encoding } = this.#builder;
    if (encoding !== undefined && encoding.toUpperCase() !== "UTF-8") {
      throw unreadable(
        "unsupported-encoding",
        `the encoding must be UTF-8, not ${quote(encoding)}`,
      );
    }
    for (let piece = pieces.shift(); piece && !this.#stopped; piece = pieces.shift()) {
      if (piece.kind === "header") {
        this.#handler.open(piece.element, piece.contentNs);
      } else if (piece.kind === "element") {
        if (this.#framed) this.#countFramedElement();
        this.#handler.element(piece.element);
      } else {
        this.stop();
        this.#handler.close();
      }
    }
  }

  #countFramedElement(): void {
    this.#elementsInFrame++;
    this.#builder.endDocument();
  }
}

/** Parses one element of trusted XML, without limits. Throws a `StreamError` if it is malformed. */
export function parseElement(text: string, defaultNs: string = CLIENT_NS): Element {
  const builder = new TreeBuilder(false, defaultNs);
  builder.write(text);
  builder.endDocument();
  const [root] = builder.pieces;
  if (root.kind !== "element") throw unreadable("not-well-formed", "there is no element");
  return root.element;
}
