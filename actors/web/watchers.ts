/** The live pages, by the log that they follow. */
export class Watchers {
  readonly #byLog = new Map<string, Set<() => void>>();

  /** The result removes it again. */
  add(logId: string, wake: () => void): () => void {
    const watchers = this.#byLog.get(logId) ?? new Set();
    this.#byLog.set(logId, watchers.add(wake));
    return () => {
      if (watchers.delete(wake) && watchers.size === 0) this.#byLog.delete(logId);
    };
  }

  wake(logId: string): void {
    for (const wake of this.#byLog.get(logId) ?? []) wake();
  }
}
