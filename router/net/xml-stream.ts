import { CLIENT_NS, type Element, xml } from "../../xmpp/element.ts";
import { type ParserLimits, StreamParser } from "../../xmpp/parser.ts";
import { TokenBucket } from "../../xmpp/rate.ts";
import { escapeAttribute, serialize } from "../../xmpp/serialize.ts";
import { STREAM_NS, StreamError } from "../../xmpp/stream-error.ts";
import { Timer } from "../timers.ts";
import type { Transport } from "./transport.ts";

export const FRAMING_NS = "urn:ietf:params:xml:ns:xmpp-framing";

/** The attributes of a stream header. */
export type Header = Element["attrs"];

/** What a stream tells its owner. A `StreamError` thrown by any of these goes to `failed`. */
export interface StreamListener {
  opened(header: Header): void;
  element(element: Element): void;
  /** The peer closed its stream in good order. */
  finished(): void;
  /** The input is unacceptable, and no more is read. The owner closes the stream. */
  failed(error: unknown): void;
  /** The connection is gone. */
  disconnected(): void;
}

/** How fast a connection is read. */
export interface Bandwidth {
  /** Bytes per second. */
  readonly rate: number;
  /** For how many milliseconds unused rate is saved up. */
  readonly burst: number;
}

/** An XML stream on any transport: framing, parsing, restarts, pacing and closing. */
export class XmlStream {
  /** When input last came, by `performance.now()`. */
  lastHeard = performance.now();
  /** Our header has been sent since the last restart. */
  isOpen = false;
  /** Counts restarts, so that input from before one can be told apart. */
  generation = 0;
  /** Sees the first input, and holds it back until it returns what the parser should get. */
  sniff?: (bytes: Uint8Array) => Uint8Array | undefined;
  #parser: StreamParser;
  #listener?: StreamListener;
  #limits: ParserLimits;
  #bucket?: TokenBucket;
  readonly #throttle = new Timer();
  #holds = 0;
  #sawHeader = false;
  #reading = true;
  #closed = false;

  constructor(
    readonly transport: Transport,
    private readonly contentNs: string,
    limits: ParserLimits,
    bandwidth?: Bandwidth,
  ) {
    this.#limits = limits;
    this.#parser = this.#newParser();
    if (bandwidth && !transport.peer.unlimited) {
      this.#bucket = new TokenBucket(bandwidth.rate, bandwidth.rate * bandwidth.burst / 1000);
    }
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Whether reading is paused by us, so that silence is not the peer's fault. */
  get held(): boolean {
    return this.#holds > 0;
  }

  listen(listener: StreamListener): void {
    this.#listener = listener;
    this.transport.listen({
      data: (bytes) => this.#receive(bytes),
      violated: (error) => this.#fail(error),
      ended: () => {
        this.#closed = true;
        this.#throttle.clear();
        listener.disconnected();
      },
    });
  }

  /** Expects a new header, and forgets all input that has not been handed over. */
  restart(limits = this.#limits): void {
    this.#parser.stop();
    this.#limits = limits;
    this.#parser = this.#newParser();
    this.#sawHeader = false;
    this.generation++;
    this.isOpen = false;
  }

  /** Changes the limits of a stream that goes on. */
  setLimits(limits: ParserLimits): void {
    this.#limits = this.#parser.limits = limits;
    this.transport.frameLimit = limits.stanzaBytes;
  }

  /** Sends our header. */
  open(header: Header): void {
    this.isOpen = true;
    if (this.transport.framed) return this.send(xml("open", { ...header, xmlns: FRAMING_NS }));
    const attrs = Object.entries({ xmlns: this.contentNs, "xmlns:stream": STREAM_NS, ...header })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => ` ${name}="${escapeAttribute(String(value))}"`);
    this.transport.write(`<?xml version="1.0"?><stream:stream${attrs.join("")}>`);
  }

  send(element: Element): void {
    this.transport.write(this.#textOf(element));
  }

  /** Sends a stanza that `serialize` has turned into text. */
  sendStanza(wire: string): void {
    // A frame has no header to inherit its namespace from.
    const framed = this.transport.framed;
    this.transport.write(framed ? wire.replace(/^<\w+/, `$& xmlns="${CLIENT_NS}"`) : wire);
  }

  /** Stops reading until `release` has been called as often. */
  hold(): void {
    if (this.#holds++ === 0) this.transport.pause();
  }

  release(): void {
    if (--this.#holds === 0) this.transport.resume();
  }

  /** Ends our stream, with an error if one is given, and then the connection. */
  close(error?: StreamError): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#stopReading();
    if (error) this.send(error.toElement());
    const framed = this.transport.framed;
    this.transport.write(framed ? `<close xmlns="${FRAMING_NS}"/>` : "</stream:stream>");
    this.transport.close();
  }

  /** Many clients know `stream:features` and `stream:error` by their prefix alone. */
  #textOf(element: Element): string {
    const { framed } = this.transport;
    if (element.ns !== STREAM_NS) return serialize(element, framed ? "" : CLIENT_NS);
    const content = element.children
      .map((node) => typeof node === "string" ? "" : serialize(node, ""))
      .join("");
    const declaration = framed ? ` xmlns:stream="${STREAM_NS}"` : "";
    return `<stream:${element.name}${declaration}>${content}</stream:${element.name}>`;
  }

  #newParser(): StreamParser {
    const { framed } = this.transport;
    this.transport.frameLimit = this.#limits.stanzaBytes;
    return new StreamParser(
      {
        open: (header, contentNs) => this.#opened(header, contentNs),
        element: (element) => framed ? this.#frame(element) : this.#listener?.element(element),
        close: () => this.#finished(),
      },
      this.#limits,
      { framed },
    );
  }

  #receive(input: Uint8Array): void {
    const bytes = this.sniff ? this.sniff(input) : input;
    if (!this.#reading || !bytes) return;
    this.sniff = undefined;
    this.lastHeard = performance.now();
    const parser = this.#parser;
    try {
      parser.write(bytes);
      if (this.transport.framed && this.#reading && parser === this.#parser) parser.endFrame();
    } catch (error) {
      return this.#fail(error);
    }
    if (this.#bucket) this.#pace(this.#bucket, bytes.length);
  }

  #pace(bucket: TokenBucket, bytes: number): void {
    const wasThrottled = this.#throttle.isSet;
    const debtMs = bucket.borrow(bytes);
    if (debtMs === 0 || !this.#reading) return;
    if (!wasThrottled) this.hold();
    this.#throttle.set(debtMs, () => this.release());
  }

  #opened(header: Element, contentNs: string | undefined): void {
    if (header.ns !== STREAM_NS || contentNs !== this.contentNs) {
      throw new StreamError("invalid-namespace", `This port expects ${this.contentNs} streams`);
    }
    this.#listener?.opened(header.attrs);
  }

  #frame(element: Element): void {
    const isFraming = element.ns === FRAMING_NS;
    if (isFraming && element.name === "close") return this.#finished();
    if (this.#sawHeader) return this.#listener?.element(element);
    if (!isFraming || element.name !== "open") {
      throw new StreamError(
        "invalid-namespace",
        `The stream must begin with <open/> in ${FRAMING_NS}`,
      );
    }
    this.#sawHeader = true;
    this.#listener?.opened(element.attrs);
  }

  #finished(): void {
    this.#stopReading();
    this.#listener?.finished();
  }

  #fail(error: unknown): void {
    if (!this.#reading) return;
    this.#stopReading();
    this.#listener?.failed(error);
  }

  #stopReading(): void {
    this.#reading = false;
    this.#parser.stop();
  }
}
