import type { CommitStatistics } from "./messages.ts";

const BUCKET_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

/** Keeps a histogram of how long commits take. */
export class CommitTimer {
  readonly #counts = BUCKET_SECONDS.map(() => 0);
  #count = 0;
  #failures = 0;
  #seconds = 0;

  get statistics(): CommitStatistics {
    return {
      count: this.#count,
      failures: this.#failures,
      seconds: this.#seconds,
      buckets: BUCKET_SECONDS.map((bound, index) => [bound, this.#counts[index]]),
    };
  }

  async time(commit: () => Promise<void>): Promise<void> {
    const began = performance.now();
    try {
      await commit();
    } catch (error) {
      this.#failures++;
      throw error;
    }
    const seconds = (performance.now() - began) / 1000;
    this.#count++;
    this.#seconds += seconds;
    BUCKET_SECONDS.forEach((bound, index) => {
      if (seconds <= bound) this.#counts[index]++;
    });
  }
}
