import { traceOf } from "../../actors/contract/failure.ts";
import { type Logger, messageOf } from "../../actors/contract/mod.ts";
import { childText, type Element, elements } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { STREAM_ERRORS_NS, STREAM_NS, StreamError } from "../../xmpp/stream-error.ts";
import type { Peer } from "../net/networks.ts";
import { CLOSE_GRACE_MS, type Transport } from "../net/transport.ts";
import { type Header, XmlStream } from "../net/xml-stream.ts";
import { bandwidthOf, type CoreOptions } from "../options.ts";
import { Timer } from "../timers.ts";
import { LinkEnded, LinkFailure } from "./failure.ts";
import { DIALBACK_NS, SERVER_NS } from "./namespaces.ts";

/** Reading pauses while this many elements have not been asked for. */
const INBOX_LIMIT = 32;
const UNPROVEN_STANZA_BYTES = 10_000;
const LONGEST_QUOTE = 200;

/** The XML stream of a link, read one element at a time. */
export class Wire {
  readonly id = randomId();
  /** The id in our latest header. */
  streamId = "";
  readonly #xml: XmlStream;
  readonly #limits: { stanzaBytes: number; depth: number; attributes: number };
  readonly #inbox: Element[] = [];
  readonly #ended = Promise.withResolvers<Error>();
  readonly #deadline = new Timer();
  #ending?: Error;
  #wake?: () => void;
  #full = false;
  /** Why we ended our stream, while the peer has yet to end its own. */
  #goodbye?: Error;

  constructor(readonly transport: Transport, private readonly ns: string, options: CoreOptions) {
    const { stanza_depth_limit: depth, stanza_attribute_limit: attributes } = options;
    this.#limits = { stanzaBytes: UNPROVEN_STANZA_BYTES, depth, attributes };
    const bandwidth = ns === SERVER_NS ? bandwidthOf(options, "s2sin") : undefined;
    this.#xml = new XmlStream(transport, ns, this.#limits, bandwidth);
    this.#xml.listen({
      opened: (attrs) => this.#add({ name: "stream", ns: STREAM_NS, attrs, children: [] }),
      element: (element) => this.#add(element),
      finished: () => this.#end(new LinkEnded("the peer closed the stream")),
      failed: (error) => this.#end(error instanceof Error ? error : new Error(messageOf(error))),
      disconnected: () => this.#end(new LinkEnded("the connection was lost")),
    });
  }

  get peer(): Peer {
    return this.transport.peer;
  }

  /** Resolves with the reason once no more input will come. */
  get ended(): Promise<Error> {
    return this.#ended.promise;
  }

  get writable(): boolean {
    return !this.#xml.closed && !this.#goodbye;
  }

  /** Neither side has begun to close it. */
  get isSound(): boolean {
    return this.writable && !this.#ending;
  }

  /** Whether we are the ones who do not read, so that silence is not the peer's fault. */
  get held(): boolean {
    return this.#xml.held;
  }

  /** Lifts the size limit, from the next element on. */
  allowStanzasOf(bytes: number): void {
    this.#limits.stanzaBytes = bytes;
  }

  /** The next element; the first of a stream is its header. Rejects when there are no more. */
  async next(): Promise<Element> {
    while (this.#inbox.length === 0) {
      if (this.#ending) throw this.#ending;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    const element = this.#inbox.shift()!;
    if (this.#full && this.#inbox.length === 0) {
      this.#full = false;
      this.#xml.release();
    }
    if (element.ns === STREAM_NS && element.name === "error") throw complaintIn(element);
    return element;
  }

  /** Sends our header. */
  open(header: Header): void {
    const dialback = this.ns === SERVER_NS ? { "xmlns:db": DIALBACK_NS, "version": "1.0" } : {};
    this.#xml.open({ ...dialback, ...header });
  }

  /** Sends our header in answer to the peer's. */
  answer(header: Header): void {
    this.streamId = randomId();
    this.open({ ...header, id: this.streamId });
  }

  /** Expects a new header. What came before must not pass for part of the new stream. */
  restart(): void {
    this.#inbox.length = 0;
    this.#xml.restart();
  }

  send(element: Element): void {
    if (this.writable) this.#xml.send(element);
  }

  write(text: string): void {
    if (this.writable) this.transport.write(text);
  }

  /** Closes with `connection-timeout` unless `clearDeadline` is called in time. */
  setDeadline(delayMs: number): void {
    this.#deadline.set(delayMs, () => {
      this.close(new StreamError("connection-timeout", "Authentication took too long"));
    });
  }

  clearDeadline(): void {
    this.#deadline.clear();
  }

  /** Ends our stream, but reads on until the peer ends its own (RFC 6120 §4.4). */
  sayGoodbye(reason: Error): void {
    if (!this.writable) return;
    this.write("</stream:stream>");
    this.#goodbye = reason;
    this.#deadline.set(CLOSE_GRACE_MS, () => this.close());
  }

  /** Makes `next` reject with `reason` after the elements that have arrived. */
  stopReading(reason: Error): void {
    this.#end(reason);
  }

  /** Closes now, and tells the peer of a `StreamError`. Unread elements are dropped. */
  close(reason: Error = new LinkEnded("this server closed the stream")): void {
    this.#inbox.length = 0;
    this.#end(reason);
    if (this.#goodbye) return this.transport.close();
    if (this.#xml.closed) return;
    if (!this.#xml.isOpen) this.answer({});
    this.#xml.close(reason instanceof StreamError ? reason : undefined);
  }

  #add(element: Element): void {
    if (this.#ending) return;
    this.#inbox.push(element);
    this.#wake?.();
    if (this.#full || this.#inbox.length < INBOX_LIMIT) return;
    this.#full = true;
    this.#xml.hold();
  }

  #end(reason: Error): void {
    this.#deadline.clear();
    this.#ending ??= this.#goodbye ?? reason;
    this.#ended.resolve(reason);
    this.#wake?.();
  }
}

/** What was thrown, as a reason to close. Anything unforeseen is our own fault, and is logged. */
export function reasonToClose(error: unknown, log: Logger): Error {
  const isForeseen = error instanceof StreamError || error instanceof LinkEnded ||
    error instanceof LinkFailure;
  if (isForeseen) return error;
  log.error("Link failed", { error: traceOf(error) });
  return new StreamError("internal-server-error");
}

/** A peer's error condition and text, cut to a length that suits a log. */
export function describeError(error: Element | undefined, ns: string): string {
  const condition = elements(error).find(({ name }) => name !== "text")?.name ?? "no reason";
  const text = childText(error, "text", ns);
  return (text ? `${condition} (${text})` : condition).slice(0, LONGEST_QUOTE);
}

function complaintIn(error: Element): LinkEnded {
  return new LinkEnded(`the peer reported ${describeError(error, STREAM_ERRORS_NS)}`);
}
