/** A feature's side of the port to the storage actor. It outlives restarts of that actor. */

import { Channel } from "./channel.ts";
import { UnavailableError } from "./messages.ts";
import type { Change, Entry, Key, KeyRange, Store, Table } from "./store.ts";
import {
  decodeKey,
  decodeValue,
  encodeKey,
  encodeRange,
  encodeValue,
  MAX_OPEN_REQUESTS,
  restOf,
  type Row,
  type Rows,
  type StoreOperation,
  type StoreReply,
  type StoreRequest,
  type StoreResult,
  tablePrefix,
  type WireChange,
} from "./store-protocol.ts";

const PAGE_ROWS = 256;
/**
 * Waits are counted in ticks, not read from the clock, so that a thread that was held up gets to
 * read its port before it gives up.
 */
const TICK_MS = 50;
/** A new port can overtake the last words on the old one. After this much silence, none come. */
const HANDOVER_TICKS = 5;

interface OpenRequest {
  readonly operation: StoreOperation;
  readonly resolve: (result: StoreResult) => void;
  readonly reject: (error: Error) => void;
  /** The current actor may have seen it. */
  sent: boolean;
  /** It was in the hands of an actor that crashed. */
  replayed: boolean;
  parts?: (readonly Row[])[];
}

/** Implements {@link Store} over the ports that the runtime attaches. */
export class StoreClient implements Store {
  readonly #timeoutMs: number;
  /** In the order made. */
  readonly #open = new Map<number, OpenRequest>();
  #lastId = 0;
  #link?: { port: MessagePort; channel: Channel<StoreRequest, StoreReply> };
  #nextPort?: MessagePort;
  #ticker?: ReturnType<typeof setInterval>;
  #silentTicks = 0;

  /** Open requests fail once the storage has been absent or silent for `timeoutMs`. */
  constructor({ timeoutMs = 30_000 }: { timeoutMs?: number } = {}) {
    this.#timeoutMs = timeoutMs;
  }

  /** Uses this port from now on, once the fate of all requests on the previous one is known. */
  attach(port: MessagePort): void {
    this.#nextPort?.close();
    this.#nextPort = port;
    this.#silentTicks = 0;
    if (!this.#link || this.#open.size === 0) this.#changePort();
  }

  /** Lets go of the port and fails all open requests, so that the thread can end. */
  close(): void {
    this.#nextPort?.close();
    this.#nextPort = undefined;
    this.#failAll("Cannot reach the storage: the store was closed");
    this.#changePort();
    this.#stopTicking();
  }

  async get<K extends Key, V>(table: Table<K, V>, key: NoInfer<K>): Promise<V | undefined> {
    const row = await this.#ask<Row | undefined>(["get", prefixOf(table), encodeKey(key)]);
    return row && decodeValue(row[2]) as V;
  }

  async entry<K extends Key, V>(
    table: Table<K, V>,
    key: NoInfer<K>,
  ): Promise<Entry<K, V> | undefined> {
    const row = await this.#ask<Row | undefined>(["get", prefixOf(table), encodeKey(key)]);
    return row && toEntry<K, V>(row);
  }

  async scan<K extends Key, V>(
    table: Table<K, V>,
    range: KeyRange<NoInfer<K>> = {},
  ): Promise<Entry<K, V>[]> {
    const { rows } = await this.#ask<Rows>(["scan", prefixOf(table), encodeRange(range)]);
    return rows.map(toEntry<K, V>);
  }

  async *iterate<K extends Key, V>(
    table: Table<K, V>,
    range: KeyRange<NoInfer<K>> = {},
  ): AsyncIterable<Entry<K, V>> {
    let span = encodeRange(range);
    while (span.limit > 0) {
      const page = { ...span, limit: Math.min(span.limit, PAGE_ROWS) };
      const { rows, more } = await this.#ask<Rows>(["page", prefixOf(table), page]);
      for (const row of rows) yield toEntry<K, V>(row);
      if (!more) return;
      span = restOf(span, rows.at(-1)![0], rows.length);
    }
  }

  async commit(changes: readonly Change[]): Promise<boolean> {
    return await this.#ask<boolean>(["commit", changes.map(encodeChange)]);
  }

  async clear<K extends Key>(table: Table<K>, range: KeyRange<NoInfer<K>> = {}): Promise<number> {
    return await this.#ask<number>(["clear", prefixOf(table), encodeRange(range)]);
  }

  #ask<Result extends StoreResult>(operation: StoreOperation): Promise<Result> {
    if (this.#open.size >= MAX_OPEN_REQUESTS) {
      throw new UnavailableError(`Cannot reach the storage: ${MAX_OPEN_REQUESTS} requests wait`);
    }
    if (this.#open.size === 0) this.#silentTicks = 0;
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
    return new Promise<StoreResult>((resolve, reject) => {
      const request = { operation, resolve, reject, sent: false, replayed: false };
      this.#open.set(++this.#lastId, request);
      if (!this.#nextPort) this.#send(this.#lastId, request);
    }) as Promise<Result>;
  }

  #send(id: number, request: OpenRequest): void {
    request.sent = this.#link !== undefined;
    request.parts = undefined;
    this.#link?.channel.send([id, request.operation]);
  }

  #receive(reply: StoreReply): void {
    this.#silentTicks = 0;
    if (reply[0] === "closed") return this.#changePort();
    const request = this.#open.get(reply[1]);
    if (!request) return;
    if (reply[0] === "part") {
      (request.parts ??= []).push(reply[2]);
      return;
    }
    this.#open.delete(reply[1]);
    if (reply[0] !== "done") {
      const Failure = reply[0] === "refused" ? Error : UnavailableError;
      request.reject(new Failure(reply[2]));
    } else if (request.parts) {
      request.resolve({ rows: [...request.parts, (reply[2] as Rows).rows].flat(), more: false });
    } else {
      request.resolve(reply[2]);
    }
  }

  /** Leaves the current port, and sends all open requests to the next, if there is one. */
  #changePort(): void {
    this.#link?.channel.close();
    this.#link?.port.close();
    const port = this.#nextPort;
    this.#nextPort = undefined;
    this.#link = port && { port, channel: new Channel(port, (reply) => this.#receive(reply)) };
    for (const [id, request] of this.#open) this.#send(id, request);
  }

  /**
   * A write that a crashed actor may have applied cannot be repeated. Nor can a read from before
   * it, which would now see it.
   */
  #recoverFromCrash(): void {
    const sent = [...this.#open].filter(([, request]) => request.sent);
    const lastWrite = sent.findLastIndex(([, { operation }]) =>
      operation[0] === "commit" || operation[0] === "clear"
    );
    for (const [index, [id, request]] of sent.entries()) {
      if (index <= lastWrite || request.replayed) {
        this.#open.delete(id);
        request.reject(new UnavailableError("Cannot finish a request: the storage crashed"));
      }
      request.replayed = true;
    }
    this.#changePort();
  }

  #tick(): void {
    this.#silentTicks++;
    if (this.#nextPort) {
      if (this.#silentTicks >= HANDOVER_TICKS) this.#recoverFromCrash();
    } else if (this.#open.size === 0) {
      this.#stopTicking();
    } else if (this.#silentTicks * TICK_MS >= this.#timeoutMs) {
      this.#failAll(`Cannot reach the storage: no answer for ${this.#timeoutMs} ms`);
    }
  }

  #stopTicking(): void {
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  #failAll(message: string): void {
    for (const request of this.#open.values()) request.reject(new UnavailableError(message));
    this.#open.clear();
  }
}

const prefixes = new WeakMap<Table, string>();

function prefixOf(table: Table): string {
  let prefix = prefixes.get(table);
  if (prefix === undefined) prefixes.set(table, prefix = tablePrefix(table));
  return prefix;
}

function encodeChange(change: Change): WireChange {
  const table = prefixOf(change.table);
  const key = encodeKey(change.key);
  if (change.kind === "put") return ["put", table, key, encodeValue(change.value)];
  return change.kind === "check" ? ["check", table, key, change.version] : ["remove", table, key];
}

function toEntry<K extends Key, V>([key, version, value]: Row): Entry<K, V> {
  return { key: decodeKey(key) as K, value: decodeValue(value) as V, version };
}
