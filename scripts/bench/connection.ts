/** The generator's connection. It searches text and parses no XML, to leave the CPU to the server. */

import type { Buffer } from "node:buffer";
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";
import { inTime } from "../../tests/support/wait.ts";

/** A whole crowd may be ahead in the queue. */
export const PATIENCE_MS = 180_000;

export interface Target {
  host: string;
  port: number;
  certificate: string;
}

export class Connection {
  jid = "";
  #socket: net.Socket;
  #text = "";
  #consume?: () => void;
  #requests = 0;
  #isClosing = false;

  /** `fail` is told if the server disconnects it, or a `scan` callback throws. */
  constructor(readonly target: Target, readonly fail: (error: unknown) => void) {
    this.#socket = this.#watch(net.connect({ host: "127.0.0.1", port: target.port }));
    this.#socket.setNoDelay(true);
  }

  send(text: string): void {
    this.#socket.write(text);
  }

  /** Waits for `pattern`, and drops the input up to the end of the match. Ends a `scan`. */
  read(pattern: RegExp): Promise<RegExpExecArray> {
    const { promise, resolve } = Promise.withResolvers<RegExpExecArray>();
    this.#consume = (): void => {
      const match = pattern.exec(this.#text);
      if (!match) return;
      this.#text = this.#text.slice(match.index + match[0].length);
      this.#consume = undefined;
      resolve(match);
    };
    this.#consume();
    return inTime(promise, () => `${pattern}; got ${this.#text.slice(-500)}`, PATIENCE_MS);
  }

  /** From now on, hands the text of each `<tag>` element to `take` and drops all else. */
  scan(tag: string, take: (content: string) => void): void {
    const endTag = `</${tag}>`;
    this.#consume = (): void => {
      const text = this.#text;
      let done = 0;
      for (let end; (end = text.indexOf(endTag, done)) >= 0; done = end + endTag.length) {
        take(text.slice(text.lastIndexOf(">", end) + 1, end));
      }
      this.#text = text.slice(done);
    };
    this.#consume();
  }

  /** Sends an iq, and returns all that came up to the end of its result. Throws on an error. */
  async iq(type: "get" | "set", payload: string, to?: string): Promise<string> {
    const id = `q${++this.#requests}`;
    this.send(`<iq type="${type}" id="${id}"${to ? ` to="${to}"` : ""}>${payload}</iq>`);
    const reply = await this.read(new RegExp(`<iq [^>]*id=.${id}["'][^>]*?(/>|>.*?</iq>)`, "s"));
    if (!/^<iq [^>]*type=.result/.test(reply[0])) {
      throw new Error(`The server refused ${payload}: ${reply[0]}`);
    }
    return reply.input.slice(0, reply.index + reply[0].length);
  }

  /** Returns once all that was sent before has taken effect. */
  async ping(): Promise<void> {
    await this.iq("get", `<ping xmlns="urn:xmpp:ping"/>`, this.target.host);
  }

  async open(): Promise<void> {
    this.send(
      `<stream:stream to="${this.target.host}" version="1.0" xmlns="jabber:client" ` +
        `xmlns:stream="http://etherx.jabber.org/streams">`,
    );
    await this.read(/<\/stream:features>/);
  }

  /** Goes through STARTTLS, up to the features that follow it. */
  async secure(): Promise<void> {
    await this.open();
    this.send(`<starttls xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>`);
    await this.read(/<proceed[^>]*>/);
    const { host: servername, certificate: ca } = this.target;
    this.#socket.removeAllListeners("data");
    this.#socket = this.#watch(tls.connect({ socket: this.#socket, servername, ca }));
    await inTime(once(this.#socket, "secureConnect"), "the TLS handshake", PATIENCE_MS);
    await this.open();
  }

  close(): void {
    this.#isClosing = true;
    this.#socket.destroy();
  }

  #watch(socket: net.Socket): net.Socket {
    const lost = (cause?: unknown): void => {
      if (this.#isClosing) return;
      const last = this.#text.slice(-500);
      this.fail(new Error(`The server disconnected "${this.jid}" after: ${last}`, { cause }));
    };
    return socket.on("error", lost).on("close", lost).on("data", (bytes: Buffer) => {
      this.#text += bytes.toString("latin1");
      try {
        this.#consume?.();
      } catch (error) {
        this.fail(error);
      }
    });
  }
}
