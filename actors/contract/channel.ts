/** A typed channel between threads. A hop is the main cost, so each turn posts one batch. */

import { setImmediate } from "node:timers";

/** The part of a `Worker`, a `MessagePort` or a worker's global scope that a channel needs. */
export interface Endpoint {
  postMessage(message: unknown, transfer: Transferable[]): void;
  onmessage: ((event: MessageEvent) => unknown) | null;
}

/** Sends `Out` messages and receives `In` messages, in order. */
export class Channel<Out, In> {
  readonly #endpoint: Endpoint;
  #batch: Out[] = [];
  #transfer: Transferable[] = [];
  #closed = false;

  constructor(endpoint: Endpoint, receive: (message: In) => void) {
    this.#endpoint = endpoint;
    endpoint.onmessage = (event: MessageEvent<In[]>) => {
      for (const message of event.data) {
        if (!this.#closed) receive(message);
      }
    };
  }

  /** Queues a message. It is copied when the batch leaves, so it must not change until then. */
  send(message: Out, transfer?: readonly Transferable[]): void {
    if (this.#closed) return;
    if (this.#batch.push(message) === 1) setImmediate(() => this.flush());
    if (transfer) this.#transfer.push(...transfer);
  }

  /** Posts the batch now. */
  flush(): void {
    const batch = this.#batch;
    const transfer = this.#transfer;
    if (batch.length === 0) return;
    this.#batch = [];
    this.#transfer = [];
    this.#endpoint.postMessage(batch, transfer);
  }

  /** Stops sending and receiving, and drops what is queued. */
  close(): void {
    this.#closed = true;
    this.#batch = [];
    this.#endpoint.onmessage = null;
  }
}
