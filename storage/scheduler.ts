/**
 * Runs requests one at a time, in rounds. A round visits each feature's lane, and ends with one
 * synced commit for all of them. Long scans and clears take one step a round, so they hold up only
 * their own lane.
 */

import { setImmediate } from "node:timers";
import { type Logger, messageOf } from "../actors/contract/log.ts";
import {
  restOf,
  type Row,
  type Span,
  type StoreOperation,
  type StoreResult,
} from "../actors/contract/store-protocol.ts";
import type { Transaction } from "./transaction.ts";

const STEP_ROWS = 1000;
const TURN_JOBS = 512;
/** A merged commit is closed at this many characters. */
const MERGE_SIZE = 256 * 1024;

/** An operation, and where its outcome goes. Either `done` or `failed` is called, once. */
export interface Job {
  readonly operation: StoreOperation;
  part(rows: readonly Row[]): void;
  done(result: StoreResult): void;
  failed(message: string): void;
}

interface Lane {
  readonly jobs: Job[];
  /** How far the first job has come, if it takes several steps. */
  progress?: { span: Span; count: number };
}

/** A result that waits for the merged commit: to be true, or only to keep replies in order. */
interface Held {
  readonly job: Job;
  readonly result: StoreResult;
  readonly needsCommit: boolean;
}

/** Orders and merges the requests of all features. */
export class Scheduler {
  readonly #transaction: Transaction;
  readonly #log: Logger;
  readonly #lanes = new Map<string, Lane>();
  readonly #chores: (() => Promise<void>)[] = [];
  #held: Held[] = [];
  #running?: Promise<void>;
  #failing = false;

  constructor(transaction: Transaction, log: Logger) {
    this.#transaction = transaction;
    this.#log = log;
  }

  /** The number of jobs that wait in a lane. */
  backlog(name: string): number {
    return this.#lanes.get(name)?.jobs.length ?? 0;
  }

  /** Jobs of one lane take effect, and are answered, in the order submitted. */
  submit(name: string, job: Job): void {
    const lane = this.#lanes.get(name);
    if (lane) lane.jobs.push(job);
    else this.#lanes.set(name, { jobs: [job] });
    this.#running ??= this.#run();
  }

  /** Runs other work on the database between two rounds. */
  between<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#chores.push(() => work().then(resolve, reject));
      this.#running ??= this.#run();
    });
  }

  /** Finishes all jobs, and closes the database. */
  async close(): Promise<void> {
    await this.#running;
    await this.#transaction.close();
  }

  async #run(): Promise<void> {
    // The rest of the batch that brought the first job joins its round.
    await Promise.resolve();
    while (this.#lanes.size > 0 || this.#chores.length > 0) {
      for (const [name, lane] of this.#lanes) {
        await this.#takeTurn(lane);
        if (lane.jobs.length === 0) this.#lanes.delete(name);
      }
      await this.#flush();
      if (this.#chores.length > 0) await this.#chores.shift()!();
      // Reads from memory never wait, and would otherwise keep new requests and replies out.
      if (this.#lanes.size > 0) await new Promise((resolve) => setImmediate(resolve));
    }
    this.#running = undefined;
  }

  async #takeTurn(lane: Lane): Promise<void> {
    let finished = 0;
    for (const job of lane.jobs.slice(0, TURN_JOBS)) {
      try {
        if (!await this.#step(lane, job)) break;
      } catch (error) {
        await this.#flush();
        job.failed(this.#report(error));
      }
      lane.progress = undefined;
      finished++;
      if (this.#transaction.size >= MERGE_SIZE) await this.#flush();
    }
    lane.jobs.splice(0, finished);
  }

  /** Resolves with whether the job is finished. */
  async #step(lane: Lane, job: Job): Promise<boolean> {
    const { operation } = job;
    if (operation[0] === "commit") {
      this.#answer(job, await this.#transaction.add(operation[1]), true);
      return true;
    }
    if (operation[0] === "get") {
      const [, table, key] = operation;
      const row = await this.#transaction.get(table, key);
      this.#answer(job, row, this.#transaction.touches(table, key));
      return true;
    }
    const [kind, table, whole] = operation;
    const { span, count } = lane.progress ?? { span: whole, count: 0 };
    if (this.#transaction.overlaps(table, span)) await this.#flush();
    const limit = Math.min(span.limit, STEP_ROWS);
    const { rows, more } = await this.#transaction.scan(table, { ...span, limit });
    const finished = kind === "page" || !more || rows.length === span.limit;
    if (kind === "clear") await this.#transaction.add(rows.map(([key]) => ["remove", table, key]));
    if (finished) {
      this.#answer(job, kind === "clear" ? count + rows.length : { rows, more }, kind === "clear");
      return true;
    }
    if (kind === "scan") job.part(rows);
    else await this.#commit();
    const rest = restOf(span, rows.at(-1)![0], rows.length);
    lane.progress = { span: rest, count: count + rows.length };
    return false;
  }

  #answer(job: Job, result: StoreResult, needsCommit: boolean): void {
    if (this.#transaction.size === 0) job.done(result);
    else this.#held.push({ job, result, needsCommit });
  }

  /** Like `#commit`, for callers whose own job does not depend on the outcome. */
  #flush(): Promise<void> {
    return this.#commit().catch(() => {});
  }

  /** Writes the merged commit, and answers all who waited for it. */
  async #commit(): Promise<void> {
    if (this.#transaction.size === 0) return;
    const held = this.#held;
    this.#held = [];
    try {
      await this.#transaction.flush();
    } catch (error) {
      const message = this.#report(error);
      for (const { job, result, needsCommit } of held) {
        if (needsCommit) job.failed(message);
        else job.done(result);
      }
      throw error;
    }
    if (this.#failing) this.#log.info("The database works again");
    this.#failing = false;
    for (const { job, result } of held) job.done(result);
  }

  /** Logs the first failure of an outage, and words it for the feature. */
  #report(error: unknown): string {
    if (!this.#failing) this.#log.error("The database failed", { error: messageOf(error) });
    this.#failing = true;
    return `Cannot use the database: ${messageOf(error)}`;
  }
}
