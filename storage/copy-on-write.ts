/** Reads the database as it was at one moment, while commits go on. */

import { type Backend, type Batch, EVERYTHING, type Snapshot, type Writes } from "./backend.ts";

const STEP_ROWS = 1000;
/** Of old values, which are kept until the reader has passed them. */
const MOST_KEPT_CHARACTERS = 128 * 1024 * 1024;

/** A snapshot for back ends that have none. Its calls take turns with those of the back end. */
export class CopyOnWrite implements Snapshot {
  readonly #backend: Backend;
  /** What the keys that were written meanwhile held before. */
  readonly #originals = new Map<string, string | undefined>();
  #kept = 0;
  #unread = EVERYTHING.start;
  #overrun = false;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Must precede every commit. */
  async preserve(writes: Writes): Promise<void> {
    for (const key of writes.keys()) {
      if (this.#overrun || key < this.#unread || this.#originals.has(key)) continue;
      const value = await this.#backend.get(key);
      this.#originals.set(key, value);
      this.#kept += key.length + (value?.length ?? 0);
      this.#overrun = this.#kept > MOST_KEPT_CHARACTERS;
    }
    if (this.#overrun) this.#originals.clear();
  }

  async next(): Promise<Batch> {
    if (this.#overrun) throw new Error("Too much was written meanwhile; try again when it is calm");
    const span = { ...EVERYTHING, start: this.#unread, limit: STEP_ROWS };
    const { pairs, more } = await this.#backend.scan(span);
    this.#unread = more ? `${pairs.at(-1)![0]}\x1e` : EVERYTHING.end;
    const records = new Map(pairs);
    for (const [key, value] of this.#originals) {
      if (key >= this.#unread) continue;
      if (value === undefined) records.delete(key);
      else records.set(key, value);
      this.#originals.delete(key);
      this.#kept -= key.length + (value?.length ?? 0);
    }
    return { pairs: [...records], more };
  }

  close(): Promise<void> {
    this.#unread = EVERYTHING.end;
    this.#originals.clear();
    return Promise.resolve();
  }
}
