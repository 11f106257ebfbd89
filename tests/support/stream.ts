/** A connection that a test steps through by hand. */

import type net from "node:net";
import { child, childText, type Element } from "../../xmpp/element.ts";
import { Inbox } from "./inbox.ts";
import { type Endpoint, type Link, type LinkOptions, openLink, type Transport } from "./link.ts";
import { uniqueName } from "./names.ts";
import { assertMatches, type Pattern } from "./pattern.ts";
import { inTime } from "./wait.ts";
import { escapeXml, parseFrame, parseXml, showXml, STREAM_NS, xmlReader } from "./xml.ts";

const TLS_NS = "urn:ietf:params:xml:ns:xmpp-tls";
const SASL_NS = "urn:ietf:params:xml:ns:xmpp-sasl";
const BIND_NS = "urn:ietf:params:xml:ns:xmpp-bind";
const FRAMING_NS = "urn:ietf:params:xml:ns:xmpp-framing";
const STREAM_ERRORS_NS = "urn:ietf:params:xml:ns:xmpp-streams";
const STANZA_ERRORS_NS = "urn:ietf:params:xml:ns:xmpp-stanzas";

/** A connection on which nothing is sent unless the test says so. */
export class RawStream implements AsyncDisposable {
  readonly inbox = new Inbox();
  /** The server's latest stream header, or `<open/>`. */
  header?: Element;
  /** The features that `open` got last. */
  features?: Element;
  /** The server sent its closing tag, or `<close/>`. */
  endedCleanly = false;
  isClosed = false;
  isReading = true;
  #link!: Link;
  #read!: (text: string) => void;
  #sentClose = false;
  readonly #closed = Promise.withResolvers<void>();

  private constructor(readonly host: string, readonly transport: Transport) {
    this.restart();
  }

  static async connect(to: Endpoint, options: LinkOptions = {}): Promise<RawStream> {
    const stream = new RawStream(to.host, options.transport ?? "starttls");
    stream.#link = await openLink(to, options, {
      text: (text) => stream.#receive(text),
      closed: () => stream.#linkClosed(),
    });
    return stream;
  }

  /** The TCP or TLS socket, for its certificate or its backlog; none for WebSocket. */
  get socket(): net.Socket | undefined {
    return this.#link.socket;
  }

  /** Sends exactly this; over WebSocket, as one text frame. */
  send(data: string | Uint8Array): void {
    this.#link.write(data);
  }

  /** Sends a stanza, adding the namespace that a WebSocket frame needs. */
  sendStanza(stanza: string | Element): void {
    if (this.transport !== "websocket") {
      return this.send(typeof stanza === "string" ? stanza : showXml(stanza));
    }
    this.send(showXml(typeof stanza === "string" ? parseXml(stanza) : stanza, ""));
  }

  /** Reads the first unread element that matches, stanza or not; others stay unread. */
  expect(pattern?: Pattern): Promise<Element> {
    return this.inbox.take(pattern);
  }

  /** Reads the very next element, which has to match. */
  next(pattern?: Pattern): Promise<Element> {
    return this.inbox.takeNext(pattern);
  }

  /** Sends an iq, with an id unless it has one, and returns its result or error. */
  request(iq: string | Element): Promise<Element> {
    const element = typeof iq === "string" ? parseXml(iq) : iq;
    const id = element.attrs.id ?? uniqueName("iq");
    const withId = typeof iq === "string" ? iq : showXml(iq);
    this.sendStanza(element.attrs.id ? withId : withId.replace("<iq", `<iq id="${id}"`));
    const isReply = ({ name, attrs }: Element): boolean =>
      name === "iq" && attrs.id === id && (attrs.type === "result" || attrs.type === "error");
    return this.expect(Object.assign(isReply, { toString: () => `a reply to ${withId}` }));
  }

  /** Sends an iq and returns the whole result stanza; fails on an error. */
  async iq(iq: string | Element): Promise<Element> {
    const reply = await this.request(iq);
    assertMatches(reply, `<iq type="result"/>`);
    return reply;
  }

  /** Sends an iq and returns the reply, which has to be an error with this condition. */
  async iqError(iq: string | Element, condition: string): Promise<Element> {
    const reply = await this.request(iq);
    const error = `<error><${condition} xmlns="${STANZA_ERRORS_NS}"/></error>`;
    assertMatches(reply, `<iq type="error">${error}</iq>`);
    return reply;
  }

  /** Gets ready for a new header from the server. Needed only before a hand-written restart. */
  restart(): void {
    this.#read = this.transport === "websocket" ? (frame) => this.#readFrame(frame) : xmlReader({
      open: (header) => this.header = header,
      element: (element) => this.inbox.add(element),
      close: () => this.#streamEnded(),
    });
  }

  /** Opens or restarts the stream. `attrs` replace the usual ones; `undefined` leaves one out. */
  sendHeader(attrs: Record<string, string | undefined> = {}): void {
    const framed = this.transport === "websocket";
    const namespaces = framed
      ? { xmlns: FRAMING_NS }
      : { xmlns: "jabber:client", "xmlns:stream": STREAM_NS };
    const written = Object.entries({ ...namespaces, to: this.host, version: "1.0", ...attrs })
      .flatMap(([name, value]) => value === undefined ? [] : `${name}="${escapeXml(value)}"`)
      .join(" ");
    this.restart();
    this.send(framed ? `<open ${written}/>` : `<?xml version="1.0"?><stream:stream ${written}>`);
  }

  /** Sends a header and returns the features. */
  async open(attrs?: Record<string, string | undefined>): Promise<Element> {
    this.sendHeader(attrs);
    return this.features = await this.expect("<stream:features/>");
  }

  /** Asks for TLS and does the handshake. The stream then needs opening again. */
  async startTls(): Promise<void> {
    this.send(`<starttls xmlns="${TLS_NS}"/>`);
    await this.next(`<proceed xmlns="${TLS_NS}"/>`);
    await this.handshake();
  }

  /** Only the handshake, after a hand-written `<starttls/>`. */
  handshake(): Promise<void> {
    this.restart();
    return this.#link.upgrade();
  }

  /** Takes a new connection to where it can register or log in, and returns the features. */
  async secure(): Promise<Element> {
    if (this.transport === "starttls") {
      await this.open();
      await this.startTls();
    }
    return await this.open();
  }

  /** Makes an account in-band (XEP-0077). */
  async register(username: string, password: string): Promise<void> {
    await this.iq(`<iq type="set"><query xmlns="jabber:iq:register">
      <username>${escapeXml(username)}</username><password>${escapeXml(password)}</password>
    </query></iq>`);
  }

  /** Tries SASL PLAIN, and returns the `<success/>` or `<failure/>`. */
  tryPlain(username: string, password: string): Promise<Element> {
    const response = new TextEncoder().encode(`\0${username}\0${password}`).toBase64();
    this.send(`<auth xmlns="${SASL_NS}" mechanism="PLAIN">${response}</auth>`);
    return this.next();
  }

  /** Logs in with PLAIN, restarts the stream and returns the features. */
  async authenticate(username: string, password: string): Promise<Element> {
    assertMatches(await this.tryPlain(username, password), `<success xmlns="${SASL_NS}"/>`);
    return await this.open();
  }

  /** Binds a resource, or lets the server choose one, and returns the full JID. */
  async bind(resource?: string): Promise<string> {
    const wish = resource === undefined ? "" : `<resource>${escapeXml(resource)}</resource>`;
    const result = await this.iq(`<iq type="set"><bind xmlns="${BIND_NS}">${wish}</bind></iq>`);
    assertMatches(result, `<iq><bind xmlns="${BIND_NS}"><jid>*</jid></bind></iq>`);
    return this.inbox.owner = childText(child(result, "bind", BIND_NS), "jid")!;
  }

  /** Waits for this stream error and for the close that has to follow. */
  async expectStreamError(condition: string): Promise<Element> {
    const error = await this.expect(
      `<stream:error><${condition} xmlns="${STREAM_ERRORS_NS}"/></stream:error>`,
    );
    await this.expectClose();
    return error;
  }

  /** Waits until the connection is closed. */
  expectClose(): Promise<void> {
    return inTime(this.#closed.promise, `the server to disconnect ${this.inbox.owner}`);
  }

  /** Leaves the server's output in the socket, as a stuck client does. */
  stopReading(): void {
    this.isReading = false;
    this.#link.pause();
  }

  resumeReading(): void {
    this.isReading = true;
    this.#link.resume();
  }

  /** Drops the connection without closing the stream. */
  async cut(): Promise<void> {
    this.#link.cut();
    await this.expectClose();
  }

  /** Closes the stream in good order, and waits for the server to do the same. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.resumeReading();
    this.#sendClose();
    await this.expectClose();
  }

  /** A test may leave a raw stream in any state, so this cuts it. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.cut();
  }

  #sendClose(): void {
    if (this.#sentClose) return;
    this.#sentClose = true;
    const framed = this.transport === "websocket";
    this.send(framed ? `<close xmlns="${FRAMING_NS}"/>` : "</stream:stream>");
  }

  #receive(text: string): void {
    try {
      this.#read(text);
    } catch (error) {
      this.inbox.end(`the server sent malformed XML (${error}): ${text}`);
      this.#link.cut();
    }
  }

  #readFrame(frame: string): void {
    const element = parseFrame(frame);
    if (element.ns !== FRAMING_NS) this.inbox.add(element);
    else if (element.name === "open") this.header = element;
    else this.#streamEnded();
  }

  #streamEnded(): void {
    this.endedCleanly = true;
    this.inbox.end("the server ended the stream");
    // Whoever closed the stream first closes the connection (RFC 6120 §4.4).
    if (this.#sentClose) this.#link.cut();
    else this.#sendClose();
  }

  #linkClosed(): void {
    this.isClosed = true;
    this.inbox.end("the connection closed");
    this.#closed.resolve();
  }
}
