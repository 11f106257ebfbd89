/** Versions and checks, over the writes that will make up the next merged commit. */

import type { Row, Rows, Span, WireChange } from "../actors/contract/store-protocol.ts";
import type { Backend, Snapshot } from "./backend.ts";
import { CommitTimer } from "./commit-timer.ts";
import { CopyOnWrite } from "./copy-on-write.ts";

/** Holds the last version given out, so that none is ever used twice. */
const CLOCK_KEY = "!clock";
const RADIX = 36;

/** Gathers commits until `flush`, and then starts anew. Calls must not overlap. */
export class Transaction {
  readonly timer = new CommitTimer();
  readonly #backend: Backend;
  readonly #copies = new Set<CopyOnWrite>();
  #clock: number;
  #writes = new Map<string, string | undefined>();
  #size = 0;

  private constructor(backend: Backend, clock: number) {
    this.#backend = backend;
    this.#clock = clock;
  }

  static async begin(backend: Backend): Promise<Transaction> {
    return new Transaction(backend, parseInt(await backend.get(CLOCK_KEY) ?? "0", RADIX));
  }

  /** The characters that wait to be written. */
  get size(): number {
    return this.#size;
  }

  /** Whether a write to this record waits. */
  touches(table: string, key: string): boolean {
    return this.#writes.has(table + key);
  }

  /** Whether a write within this span waits. */
  overlaps(table: string, span: Span): boolean {
    const start = table + span.start;
    const end = table + span.end;
    return this.#writes.keys().some((key) => key >= start && key < end);
  }

  /** Sees the writes that wait. */
  async get(table: string, key: string): Promise<Row | undefined> {
    const stored = this.touches(table, key)
      ? this.#writes.get(table + key)
      : await this.#backend.get(table + key);
    return stored === undefined ? undefined : toRow(key, stored);
  }

  /** Does not see the writes that wait. */
  async scan(table: string, span: Span): Promise<Rows> {
    if (span.limit === 0 || span.start >= span.end) return { rows: [], more: false };
    const absolute = { ...span, start: table + span.start, end: table + span.end };
    const { pairs, more } = await this.#backend.scan(absolute);
    return { rows: pairs.map(([key, stored]) => toRow(key.slice(table.length), stored)), more };
  }

  /** Adds a commit, unless one of its checks fails. Checks see the state before that commit. */
  async add(changes: readonly WireChange[]): Promise<boolean> {
    for (const [kind, table, key, expected] of changes) {
      if (kind === "check" && (await this.get(table, key))?.[1] !== expected) return false;
    }
    const version = (this.#backend.versionTag ?? "") + (++this.#clock).toString(RADIX);
    for (const [kind, table, key, value] of changes) {
      if (kind === "check") continue;
      this.#writes.set(table + key, kind === "put" ? `${version} ${value}` : undefined);
      this.#size += table.length + key.length + (value?.length ?? 0);
    }
    return true;
  }

  /** Makes the writes durable. If that fails, they are dropped. */
  async flush(): Promise<void> {
    const writes = this.#writes;
    if (writes.size === 0) return;
    this.#writes = new Map();
    this.#size = 0;
    // One record that all nodes write would make their commits wait for each other.
    if (!this.#backend.versionTag) writes.set(CLOCK_KEY, this.#clock.toString(RADIX));
    for (const copy of this.#copies) await copy.preserve(writes);
    await this.timer.time(() => this.#backend.commit(writes));
  }

  /** Of what has been flushed. Give it back with `release`. */
  snapshot(): Promise<Snapshot> {
    if (this.#backend.snapshot) return this.#backend.snapshot();
    const copy = new CopyOnWrite(this.#backend);
    this.#copies.add(copy);
    return Promise.resolve(copy);
  }

  release(snapshot: Snapshot): Promise<void> {
    if (snapshot instanceof CopyOnWrite) this.#copies.delete(snapshot);
    return snapshot.close();
  }

  close(): Promise<void> {
    return this.#backend.close();
  }
}

function toRow(key: string, stored: string): Row {
  const space = stored.indexOf(" ");
  return [key, stored.slice(0, space), stored.slice(space + 1)];
}
