/** Work in order, without the cost of a promise for work that needs no waiting. */

/** `undefined` for work that is already done. The promise never rejects. */
export type Pending = Promise<void> | undefined;

/** A piece of work. */
export type Task = () => Pending;

/** Runs tasks one after another, each at once if nothing is ahead of it. */
export class Lane {
  #tasks: Task[] = [];
  #next = 0;
  #busy = false;

  /** `onIdle` is called whenever the last task has ended. */
  constructor(
    private readonly onFault: (error: unknown) => void,
    private readonly onIdle?: () => void,
  ) {}

  /** The tasks that wait, and the one that runs. */
  get length(): number {
    return this.#tasks.length - this.#next + (this.#busy ? 1 : 0);
  }

  add(task: Task): void {
    this.#tasks.push(task);
    if (!this.#busy) this.#drain();
  }

  readonly #drain = (): void => {
    this.#busy = true;
    while (this.#next < this.#tasks.length) {
      const pending = this.#start(this.#take());
      if (pending) return void pending.catch(this.onFault).then(this.#drain);
    }
    this.#busy = false;
    this.onIdle?.();
  };

  #take(): Task {
    const task = this.#tasks[this.#next++];
    if (this.#next * 2 >= this.#tasks.length) {
      this.#tasks = this.#tasks.slice(this.#next);
      this.#next = 0;
    }
    return task;
  }

  #start(task: Task): Pending {
    try {
      return task();
    } catch (error) {
      this.onFault(error);
    }
  }
}

/** A lane for each key that has work. */
export class Lanes {
  readonly #lanes = new Map<string, Lane>();

  constructor(private readonly onFault: (error: unknown) => void) {}

  /** The tasks that a new one with this key would wait for. */
  ahead(key: string): number {
    return this.#lanes.get(key)?.length ?? 0;
  }

  add(key: string, task: Task): void {
    let lane = this.#lanes.get(key);
    if (!lane) {
      lane = new Lane(this.onFault, () => this.#lanes.delete(key));
      this.#lanes.set(key, lane);
    }
    lane.add(task);
  }
}
