/** Runs tasks that share a key one at a time, in the order given. */
export class KeyedQueue {
  readonly #tails = new Map<string, Promise<void>>();

  /** Resolves or rejects as the task does; a failed task does not stop the next. */
  run<Value>(key: string, task: () => Value | Promise<Value>): Promise<Value> {
    const result = (this.#tails.get(key) ?? Promise.resolve()).then(task);
    const finished = (): void => {
      if (this.#tails.get(key) === tail) this.#tails.delete(key);
    };
    const tail = result.then(finished, finished);
    this.#tails.set(key, tail);
    return result;
  }
}
