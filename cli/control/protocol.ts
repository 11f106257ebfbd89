/**
 * What the CLI and a running server say on the control socket: one JSON object a line. The server
 * greets once it serves, takes one request, and answers with output and an exit code. Calls are
 * each given an answer instead, and another request may follow.
 */

import type { CommandInput } from "../../actors/contract/mod.ts";
import type { Stream } from "../stdio.ts";

/** A parsed command line. */
export type CommandWords = Pick<CommandInput, "args" | "rest" | "flags" | "columns">;

/** What the CLI asks of a server. */
export type ControlRequest =
  | { readonly kind: "command"; readonly words: string; readonly input: CommandWords }
  | { readonly kind: "reload" }
  | { readonly kind: "actors"; readonly json: boolean }
  | { readonly kind: "restart"; readonly name: string }
  | {
    readonly kind: "call";
    readonly name: string;
    readonly domain?: string;
    readonly payload: string;
  };

/** What the server sends. */
export type ControlReply =
  | { readonly kind: "ready" }
  | { readonly kind: "line"; readonly stream: Stream; readonly line: string }
  | { readonly kind: "answer"; readonly result: string }
  | { readonly kind: "exit"; readonly code: number };

const MOST_UNSENT_CHARACTERS = 64 * 1024 * 1024;

/** Sends and receives lines of JSON. A connection that fails just ends. */
export class JsonLines<Incoming, Outgoing> implements Disposable {
  readonly #connection: Deno.Conn;
  readonly #decoder = new TextDecoder();
  readonly #chunk = new Uint8Array(65_536);
  #unread = "";
  #unsent = "";
  #writing: Promise<void> | undefined;
  #closed = false;

  constructor(connection: Deno.Conn) {
    this.#connection = connection;
  }

  /** The next message, or `undefined` after the end or anything that is no message. */
  async receive(): Promise<Incoming | undefined> {
    try {
      let start = "";
      let end: number;
      while ((end = this.#unread.indexOf("\n")) < 0) {
        start += this.#unread;
        const count = await this.#connection.read(this.#chunk);
        if (count === null || start.length > MOST_UNSENT_CHARACTERS) return undefined;
        this.#unread = this.#decoder.decode(this.#chunk.subarray(0, count), { stream: true });
      }
      const line = start + this.#unread.slice(0, end);
      this.#unread = this.#unread.slice(end + 1);
      return JSON.parse(line) ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Queues a message. A peer that leaves too much unread is disconnected. */
  send(message: Outgoing): void {
    if (this.#closed) return;
    this.#unsent += `${JSON.stringify(message)}\n`;
    if (this.#unsent.length > MOST_UNSENT_CHARACTERS) this.close();
    else this.#writing ??= this.#write().finally(() => this.#writeRest());
  }

  /** Resolves once all that was sent has left, or never will. */
  async flush(): Promise<void> {
    while (this.#writing) await this.#writing;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#unsent = "";
    this.#connection.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #writeRest(): void {
    this.#writing = this.#unsent ? this.#write().finally(() => this.#writeRest()) : undefined;
  }

  async #write(): Promise<void> {
    let bytes = new TextEncoder().encode(this.#unsent);
    this.#unsent = "";
    try {
      while (bytes.length > 0) bytes = bytes.subarray(await this.#connection.write(bytes));
    } catch {
      this.close();
    }
  }
}
