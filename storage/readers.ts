/** The snapshots that backups are reading. */

import { messageOf } from "../actors/contract/log.ts";
import { OperatorError } from "../actors/contract/messages.ts";
import type { Batch, Snapshot } from "./backend.ts";
import type { Scheduler } from "./scheduler.ts";
import type { Transaction } from "./transaction.ts";

/** A reader that is silent for this long has died. */
const ABANDONED_MS = 120_000;

interface Reader {
  readonly snapshot: Snapshot;
  timer?: ReturnType<typeof setTimeout>;
}

export class Readers {
  readonly #readers = new Map<string, Reader>();

  constructor(private readonly transaction: Transaction, private readonly scheduler: Scheduler) {}

  async open(): Promise<string> {
    const id = crypto.randomUUID();
    const reader = { snapshot: await this.scheduler.between(() => this.transaction.snapshot()) };
    this.#readers.set(id, reader);
    this.#awaitReturn(id, reader);
    return id;
  }

  async next(id: string): Promise<Batch> {
    const reader = this.#readers.get(id);
    try {
      if (!reader) throw new Error("the storage was restarted meanwhile; try again");
      this.#awaitReturn(id, reader);
      const batch = await this.scheduler.between(() => reader.snapshot.next());
      if (!batch.more) await this.#end(id);
      return batch;
    } catch (error) {
      await this.#end(id);
      throw new OperatorError(`Cannot read the snapshot: ${messageOf(error)}`);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#readers.keys().toArray().map((id) => this.#end(id)));
  }

  #awaitReturn(id: string, reader: Reader): void {
    clearTimeout(reader.timer);
    reader.timer = setTimeout(() => this.#end(id), ABANDONED_MS);
  }

  async #end(id: string): Promise<void> {
    const reader = this.#readers.get(id);
    if (!reader) return;
    clearTimeout(reader.timer);
    this.#readers.delete(id);
    await this.transaction.release(reader.snapshot);
  }
}
