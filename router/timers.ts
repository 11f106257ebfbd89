/** Timers that take any duration that an option can have. */

/** Beyond this, `setTimeout` fires at once. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** A timer that can be set again and again. */
export class Timer {
  #id?: ReturnType<typeof setTimeout>;

  get isSet(): boolean {
    return this.#id !== undefined;
  }

  /** Replaces what was set before. `Infinity` never fires. */
  set(delayMs: number, action: () => void): void {
    this.clear();
    if (delayMs === Infinity) return;
    const step = Math.min(delayMs, LONGEST_DELAY_MS);
    this.#id = setTimeout(() => {
      this.#id = undefined;
      if (step < delayMs) this.set(delayMs - step, action);
      else action();
    }, step);
  }

  clear(): void {
    clearTimeout(this.#id);
    this.#id = undefined;
  }
}

/** Waits for `work` to end either way, but no longer than `limitMs`. */
export async function waitAtMost(limitMs: number, work: unknown): Promise<void> {
  const timer = new Timer();
  const limit = new Promise<void>((resolve) => timer.set(limitMs, resolve));
  await Promise.race([Promise.allSettled([work]), limit]);
  timer.clear();
}
