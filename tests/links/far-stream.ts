/** The far end of a link, which a test steps through by hand. */

import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import type { Credentials } from "../support/authority.ts";
import { Inbox } from "../support/inbox.ts";
import { inTime, uniqueName } from "../support/mod.ts";
import { STREAM_NS, xmlReader } from "../support/xml.ts";

export const TLS = `xmlns="urn:ietf:params:xml:ns:xmpp-tls"`;
export const SASL = `xmlns="urn:ietf:params:xml:ns:xmpp-sasl"`;
export const DB = `xmlns="jabber:server:dialback"`;
export const SM = `xmlns="urn:xmpp:sm:3"`;

export class FarStream implements Disposable {
  readonly inbox = new Inbox();
  /** The id in the latest header, whichever side sent one with an id. */
  id = "";
  readonly #closed = Promise.withResolvers<void>();
  #read!: (text: string) => void;

  constructor(public socket: net.Socket, readonly ns = "jabber:server") {
    this.restart();
    this.#watch();
  }

  static async connect(port: number, ns?: string, localAddress?: string): Promise<FarStream> {
    const socket = net.connect({ host: "127.0.0.1", port, localAddress });
    await once(socket, "connect");
    return new FarStream(socket, ns);
  }

  send(text: string): void {
    this.socket.write(text);
  }

  expect(pattern) {
    return this.inbox.take(pattern);
  }

  next(pattern) {
    return this.inbox.takeNext(pattern);
  }

  restart(): void {
    this.#read = xmlReader({
      open: (header) => {
        this.id = header.attrs.id ?? this.id;
        this.inbox.add(header);
      },
      element: (element) => this.inbox.add(element),
      close: () => this.socket.end("</stream:stream>"),
    });
  }

  /** Sends a header, and waits for the server's. */
  async open(attrs: string): Promise<void> {
    this.restart();
    this.#sendHeader(attrs);
    await this.next("<stream:stream/>");
  }

  /** Waits for the server's header, and answers it. */
  async answer(features: string): Promise<void> {
    await this.next("<stream:stream/>");
    this.id = uniqueName("stream");
    this.#sendHeader(`id="${this.id}" version="1.0"`);
    this.send(`<stream:features>${features}</stream:features>`);
  }

  async connectTls(servername: string, credentials?: Credentials): Promise<void> {
    const options = { servername, rejectUnauthorized: false, ...credentials };
    this.#replace((socket) => tls.connect({ socket, ...options }));
    await inTime(once(this.socket, "secureConnect"), "the handshake");
  }

  async acceptTls(credentials: Credentials): Promise<void> {
    await this.next(`<starttls ${TLS}/>`);
    this.socket.pause();
    await new Promise((resolve) => this.socket.write(`<proceed ${TLS}/>`, resolve));
    const secureContext = tls.createSecureContext(credentials);
    this.#replace((socket) => new tls.TLSSocket(socket, { isServer: true, secureContext }));
    this.restart();
  }

  async expectStreamError(condition: string) {
    const reason = `<${condition} xmlns="urn:ietf:params:xml:ns:xmpp-streams"/>`;
    const error = await this.expect(`<stream:error>${reason}</stream:error>`);
    await this.expectClose();
    return error;
  }

  expectClose(): Promise<void> {
    return inTime(this.#closed.promise, "the link to close");
  }

  [Symbol.dispose](): void {
    this.socket.destroy();
  }

  #sendHeader(attrs: string): void {
    const prefixes = `xmlns:stream="${STREAM_NS}" xmlns:db="jabber:server:dialback"`;
    this.send(`<stream:stream xmlns="${this.ns}" ${prefixes} ${attrs}>`);
  }

  #replace(wrap: (plain: net.Socket) => net.Socket): void {
    this.socket.off("data", this.#receive);
    this.socket = wrap(this.socket);
    this.#watch();
  }

  #watch(): void {
    this.socket.on("data", this.#receive).on("error", () => {}).on("close", this.#closed.resolve);
  }

  /** Patterns are written in jabber:client. */
  readonly #receive = (bytes: Uint8Array): void => {
    const text = new TextDecoder().decode(bytes);
    this.#read(text.replace(`xmlns="${this.ns}"`, `xmlns="jabber:client"`));
  };
}
