import { Timer } from "../timers.ts";

/** What is watched. */
export interface Watched {
  /** By `performance.now()`. */
  lastHeard(): number;
  /** Asks the peer for a sign of life. */
  probe(): void;
  giveUp(): void;
}

const LONGEST_ANSWER_MS = 60_000;

/** Notices a connection that has died without a word. */
export class IdleWatch {
  readonly #timer = new Timer();

  constructor(private readonly idleMs: number, private readonly watched: Watched) {
    this.#check();
  }

  stop(): void {
    this.#timer.clear();
  }

  #check(): void {
    const heard = this.watched.lastHeard();
    const left = heard + this.idleMs - performance.now();
    if (left > 0) return this.#timer.set(left, () => this.#check());
    this.watched.probe();
    this.#timer.set(Math.min(this.idleMs, LONGEST_ANSWER_MS), () => {
      if (this.watched.lastHeard() > heard) this.#check();
      else this.watched.giveUp();
    });
  }
}
