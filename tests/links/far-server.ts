/** Another server that does only what the test tells it. */

import { once } from "node:events";
import net from "node:net";
import type { Credentials } from "../support/authority.ts";
import { uniqueName, until } from "../support/mod.ts";
import { FarStream, SASL, TLS } from "./far-stream.ts";
import { authority, dns, HOME, server } from "./world.ts";

const EXTERNAL = `<mechanisms ${SASL}><mechanism>EXTERNAL</mechanism></mechanisms>`;

export class FarServer implements Disposable {
  readonly domain = `${uniqueName("far")}.example`;
  readonly user = `zoe@${this.domain}`;
  credentials?: Credentials;
  port = 0;
  /** The connections that it took, and that no test has asked for. */
  readonly callers: FarStream[] = [];
  readonly #streams: FarStream[] = [];
  readonly #listener = net.createServer((socket) => {
    const stream = new FarStream(socket);
    this.callers.push(stream);
    this.#streams.push(stream);
  });

  /** Listens on loopback, and enters itself in DNS. */
  static async start(issue = (name) => authority.issue([name]), ip = "127.0.0.1") {
    const far = new FarServer();
    far.credentials = await issue(far.domain);
    await once(far.#listener.listen(0, ip), "listening");
    far.port = far.#listener.address().port;
    dns.records[far.domain] = net.isIPv6(ip) ? { AAAA: [ip] } : { A: [ip] };
    far.publish([{ target: far.domain, port: far.port }]);
    return far;
  }

  publish(SRV): void {
    dns.records[`_xmpp-server._tcp.${this.domain}`] = { SRV };
  }

  /** The next connection from the server under test. */
  caller(): Promise<FarStream> {
    return until(() => this.callers.shift(), `a connection to ${this.domain}`);
  }

  /** The same, once it has been told to start TLS. */
  async securedCaller(): Promise<FarStream> {
    const stream = await this.caller();
    await stream.answer(`<starttls ${TLS}/>`);
    await stream.acceptTls(this.credentials!);
    return stream;
  }

  /** The same, authenticated by certificate. */
  async acceptLink(laterFeatures = ""): Promise<FarStream> {
    const stream = await this.securedCaller();
    await stream.answer(EXTERNAL);
    await stream.next(`<auth ${SASL} mechanism="EXTERNAL">*</auth>`);
    stream.restart();
    stream.send(`<success ${SASL}/>`);
    await stream.answer(laterFeatures);
    return stream;
  }

  /** An encrypted stream to the server under test, with the features still unread. */
  async dial(from = this.domain): Promise<FarStream> {
    const stream = await FarStream.connect(server.port("s2s_direct_tls"));
    this.#streams.push(stream);
    await stream.connectTls(HOME, this.credentials);
    await stream.open(`from="${from}" to="${HOME}" version="1.0"`);
    return stream;
  }

  /** The same, authenticated by certificate, and bidirectional. */
  async link(): Promise<FarStream> {
    const stream = await this.dial();
    await stream.next(`<stream:features>${EXTERNAL}</stream:features>`);
    stream.send(`<bidi xmlns="urn:xmpp:bidi"/><auth ${SASL} mechanism="EXTERNAL">=</auth>`);
    await stream.next(`<success ${SASL}/>`);
    await stream.open(`from="${this.domain}" to="${HOME}" version="1.0"`);
    await stream.next("<stream:features/>");
    return stream;
  }

  [Symbol.dispose](): void {
    this.#listener.close();
    for (const stream of this.#streams) stream[Symbol.dispose]();
  }
}
