/** The only writer of the logs. It keeps each with its indexes, within its age and size. */

import { type Change, put, remove } from "../contract/mod.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import type { AuditContext } from "./feature.ts";
import { idBoundary, LAST_TIME } from "./ids.ts";
import type { AuditEvent } from "./messages.ts";
import { byType, byUser, events, HOST_WIDE, sizes } from "./tables.ts";

const DELETE_STEP = 250;
/** A full log is cut to this share of its limit, so that not every write has to delete. */
const KEPT_SHARE = 0.99;

interface Batch {
  readonly events: AuditEvent[];
  readonly written: Promise<void>;
}

export class Journal {
  readonly #turns = new KeyedQueue();
  /** For each host, the events that wait for the commit before theirs. */
  readonly #batches = new Map<string, Batch>();

  constructor(private readonly context: AuditContext) {}

  /** Resolves once the event is on disk. */
  append(event: AuditEvent): Promise<void> {
    const { host } = event;
    let batch = this.#batches.get(host);
    if (!batch) {
      const waiting: AuditEvent[] = [];
      const written = this.#turns.run(host, async () => {
        this.#batches.delete(host);
        // Nobody would report these again, and a write that failed may yet have been applied.
        await this.#write(host, waiting).catch(() => this.#writeNew(host, waiting));
      });
      batch = { events: waiting, written };
      this.#batches.set(host, batch);
    }
    batch.events.push(event);
    return batch.written;
  }

  /** Writes those of a host's events whose ids are new, and resolves with their number. */
  merge(host: string, given: readonly AuditEvent[]): Promise<number> {
    return this.#turns.run(host, () => this.#writeNew(host, given));
  }

  /** Deletes the expired events of one host, or of all. */
  async prune(only?: string): Promise<void> {
    const logs = await this.context.store.scan(sizes, only === undefined ? {} : { prefix: [only] });
    for (const { key: [host] } of logs) await this.#turns.run(host, () => this.#expire(host));
  }

  async #writeNew(host: string, given: readonly AuditEvent[]): Promise<number> {
    const distinct = [...new Map(given.map((event) => [event.id, event])).values()];
    const stored = await Promise.all(
      distinct.map(({ id }) => this.context.store.get(events, [host, id])),
    );
    const fresh = distinct.filter((_, index) => !stored[index]);
    await this.#write(host, fresh);
    return fresh.length;
  }

  async #write(host: string, added: readonly AuditEvent[]): Promise<void> {
    const size = await this.#sizeOf(host) + added.length;
    await this.context.store.commit([...added.flatMap(additions), put(sizes, [host], size)]);
    const limit = this.context.options().storage_archive_item_limit;
    if (size <= limit) return;
    await this.#expire(host);
    const left = await this.#sizeOf(host);
    if (left > limit) await this.#deleteOldest(host, left - Math.ceil(limit * KEPT_SHARE));
  }

  async #expire(host: string): Promise<void> {
    const oldest = Date.now() - this.context.options().audit_log_expires_after;
    if (oldest > 0) await this.#deleteOldest(host, Infinity, oldest);
  }

  async #deleteOldest(host: string, most: number, before = LAST_TIME): Promise<void> {
    const { store } = this.context;
    for (let left = most; left > 0; left -= DELETE_STEP) {
      const limit = Math.min(left, DELETE_STEP);
      const doomed = await store.scan(events, {
        prefix: [host],
        end: [host, idBoundary(before)],
        limit,
      });
      if (doomed.length === 0) return;
      const size = await this.#sizeOf(host) - doomed.length;
      await store.commit([
        ...doomed.flatMap(({ value }) => removals(value)),
        put(sizes, [host], size),
      ]);
    }
  }

  async #sizeOf(host: string): Promise<number> {
    return await this.context.store.get(sizes, [host]) ?? 0;
  }
}

function additions(event: AuditEvent): Change[] {
  const { host, id, type, user = HOST_WIDE } = event;
  return [
    put(events, [host, id], event),
    put(byUser, [host, user, id], type),
    put(byType, [host, type, id], true),
  ];
}

function removals({ host, id, type, user = HOST_WIDE }: AuditEvent): Change[] {
  return [
    remove(events, [host, id]),
    remove(byUser, [host, user, id]),
    remove(byType, [host, type, id]),
  ];
}
