/** Runs work at times that are on disk, however far ahead they are. */

import { type Logger, messageOf } from "../contract/mod.ts";

/** A timer overflows after 24.8 days, and does not follow a clock that is set or a host that sleeps. */
const LONGEST_SLEEP_MS = 60_000;
const RETRY_MS = 5000;

/** Calls `work` when it is due, never twice at once, and again if it fails. */
export class Alarm {
  #due = Infinity;
  #timer?: ReturnType<typeof setTimeout>;
  #working?: Promise<void>;
  #stopped = false;

  /** `work` resolves with the next time at which it is due, if it knows of one. */
  constructor(
    private readonly work: () => Promise<number | undefined>,
    private readonly log: Logger,
  ) {}

  /** Has the work done at this time, in Unix milliseconds, unless it is due sooner. */
  set(time: number): void {
    this.#due = Math.min(this.#due, time);
    if (!this.#working) this.#sleep();
  }

  /** Resolves once the work in hand is done; no more begins. */
  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await this.#working;
  }

  #sleep(): void {
    clearTimeout(this.#timer);
    if (this.#stopped || this.#due === Infinity) return;
    const delay = Math.min(Math.max(0, this.#due - Date.now()), LONGEST_SLEEP_MS);
    this.#timer = setTimeout(() => this.#wake(), delay);
  }

  #wake(): void {
    if (Date.now() < this.#due) return this.#sleep();
    this.#due = Infinity;
    this.#working = this.work().catch((error) => {
      this.log.warn("Cannot do work that is due; trying again", { error: messageOf(error) });
      return Date.now() + RETRY_MS;
    }).then((next) => {
      this.#working = undefined;
      this.set(next ?? Infinity);
    });
  }
}
