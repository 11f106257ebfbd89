/** One client's connection to the proxy. It holds one buffer, and reads only what it can pass on. */

import { LONGEST_HANDSHAKE, type Parsed } from "./socks.ts";

const WAITING_BUFFER_BYTES = 1024;
const RELAY_BUFFER_BYTES = 64 * 1024;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class Connection {
  /** Resolves when it has been closed. */
  readonly closed: Promise<void>;
  #markClosed?: () => void;
  #unread = new Uint8Array(0);
  #peer?: Connection;
  #finishedSending = false;
  #lastProgress = performance.now();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly socket: Deno.Conn, private readonly timeoutMs: number) {
    this.closed = new Promise((resolve) => this.#markClosed = resolve);
    this.#watchSilence();
  }

  /** Reads one message of the handshake; `undefined` if it is refused or never comes. */
  async expect<Value>(parse: (bytes: Uint8Array) => Parsed<Value>): Promise<Value | undefined> {
    while (true) {
      const parsed = parse(this.#unread);
      if (parsed.kind === "done") {
        this.#unread = this.#unread.subarray(parsed.length);
        return parsed.value;
      }
      if (parsed.kind === "refused") return void await this.write(parsed.reply);
      const buffer = new Uint8Array(LONGEST_HANDSHAKE);
      const count = await this.socket.read(buffer);
      if (count === null) return undefined;
      this.#unread = Uint8Array.of(...this.#unread, ...buffer.subarray(0, count));
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    let written = 0;
    while (written < bytes.length) written += await this.socket.write(bytes.subarray(written));
  }

  /** From now on each gets what the other sends. */
  join(peer: Connection): void {
    this.#peer = peer;
    peer.#peer = this;
    this.#noteProgress();
  }

  /** Passes bytes on until the client stops sending. Those sent before `join` are dropped. */
  async relay(): Promise<void> {
    let buffer = new Uint8Array(WAITING_BUFFER_BYTES);
    let dropped = 0;
    for (let count; (count = await this.socket.read(buffer)) !== null;) {
      if (!this.#peer) {
        dropped += count;
        if (dropped > RELAY_BUFFER_BYTES) return this.close();
        continue;
      }
      await this.#peer.write(buffer.subarray(0, count));
      this.#noteProgress();
      if (buffer.length < RELAY_BUFFER_BYTES) buffer = new Uint8Array(RELAY_BUFFER_BYTES);
    }
    this.#finishedSending = true;
    if (!this.#peer || this.#peer.#finishedSending) return this.close();
    await this.#peer.socket.closeWrite();
  }

  /** Closes it and its peer. */
  close(): void {
    if (!this.#markClosed) return;
    this.#markClosed();
    this.#markClosed = undefined;
    clearTimeout(this.#timer);
    this.socket.close();
    this.#peer?.close();
  }

  #noteProgress(): void {
    this.#lastProgress = performance.now();
    if (this.#peer) this.#peer.#lastProgress = this.#lastProgress;
  }

  #watchSilence(): void {
    const left = this.#lastProgress + this.timeoutMs - performance.now();
    if (left <= 0) return this.close();
    this.#timer = setTimeout(() => this.#watchSilence(), Math.min(left, LONGEST_TIMER_MS));
  }
}
