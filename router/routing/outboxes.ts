import { Lanes, type Pending, type Task } from "./lane.ts";

/** Keeps what each actor sends to each bare JID in order, and counts what is still on its way. */
export class Outboxes {
  readonly #byActor = new Map<string, Lanes>();
  #backlog = 0;
  #waiting: { level: number; resolve: () => void }[] = [];
  #highestLevel = -1;

  constructor(private readonly onFault: (error: unknown) => void) {}

  get backlog(): number {
    return this.#backlog;
  }

  /** Whether a stanza for this recipient would have to wait behind others of the actor. */
  isBusy(actor: string, recipient: string): boolean {
    return this.#backlog > 0 && this.#lanesOf(actor).ahead(recipient) > 0;
  }

  /** Runs a task in its turn. Returns a promise only if it is not done at once. */
  add(actor: string, recipient: string, task: Task): Pending {
    let done = false;
    let resolve: (() => void) | undefined;
    const finish = (): void => {
      done = true;
      resolve?.();
      if (--this.#backlog <= this.#highestLevel) this.#wake();
    };
    this.#backlog++;
    this.#lanesOf(actor).add(recipient, () => {
      let pending: Pending;
      try {
        pending = task()?.finally(finish);
      } finally {
        if (!pending) finish();
      }
      return pending;
    });
    return done ? undefined : new Promise((settle) => resolve = settle);
  }

  /** Resolves when the backlog has fallen to `level`. */
  downTo(level: number): Promise<void> {
    if (this.#backlog <= level) return Promise.resolve();
    this.#highestLevel = Math.max(this.#highestLevel, level);
    return new Promise((resolve) => this.#waiting.push({ level, resolve }));
  }

  #wake(): void {
    const reached = this.#waiting.filter(({ level }) => this.#backlog <= level);
    this.#waiting = this.#waiting.filter(({ level }) => this.#backlog > level);
    this.#highestLevel = this.#waiting.reduce((highest, { level }) => Math.max(highest, level), -1);
    for (const { resolve } of reached) resolve();
  }

  #lanesOf(actor: string): Lanes {
    let lanes = this.#byActor.get(actor);
    if (!lanes) this.#byActor.set(actor, lanes = new Lanes(this.onFault));
    return lanes;
  }
}
