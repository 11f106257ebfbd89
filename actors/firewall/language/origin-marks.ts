/** The marks on connections. No id is ever used again, so those of closed ones just age out. */

import { oldestKey } from "./keys.ts";
import type { Keep } from "./scope.ts";

const MOST_CONNECTIONS = 50_000;

export class OriginMarks {
  /** The connection that was marked or tested longest ago comes first. */
  readonly #marks: Map<string, Map<string, number>>;

  constructor(keep: Keep) {
    this.#marks = keep("origin marks", () => new Map());
  }

  /** When the mark was set, in Unix milliseconds. */
  setAt(connection: string, mark: string): number | undefined {
    return this.#marks.has(connection) ? this.#use(connection).get(mark) : undefined;
  }

  set(connection: string, mark: string): void {
    this.#use(connection).set(mark, Date.now());
    if (this.#marks.size > MOST_CONNECTIONS) this.#marks.delete(oldestKey(this.#marks));
  }

  remove(connection: string, mark: string): void {
    this.#marks.get(connection)?.delete(mark);
  }

  #use(connection: string): Map<string, number> {
    const marks = this.#marks.get(connection) ?? new Map();
    this.#marks.delete(connection);
    this.#marks.set(connection, marks);
    return marks;
  }
}
