/**
 * The back end on Deno KV, where each key written is the cost. A commit is one journal entry, and
 * is served from memory until a checkpoint has moved it into pages.
 */

import { type Logger, messageOf } from "../../actors/contract/log.ts";
import type { Span } from "../../actors/contract/store-protocol.ts";
import type { Backend, Batch, Pair, Writes } from "../backend.ts";
import { Cells } from "./cells.ts";
import { Pages, RECORD_OVERHEAD } from "./pages.ts";
import {
  END_OF_KEYS,
  find,
  joinRecords,
  overlay,
  recordsOf,
  sizeOf,
  splitRecords,
  type Write,
} from "./records.ts";
import { SortedMap } from "./sorted-map.ts";

/** A scan stops at this many characters. */
const BATCH_SIZE = 1_000_000;
/** What a journal entry counts for beyond its records; it bounds the entries to read at a start. */
const ENTRY_OVERHEAD = 500;
const ENTRIES_DELETED_AT_ONCE = 100;

/** When a checkpoint starts. */
export interface CheckpointPolicy {
  /** Once the journal has about this many characters. At twice as many, commits wait for it. */
  readonly size: number;
  /** This long after a commit at the latest, so that deleted records do not linger. */
  readonly delayMs: number;
}

interface Checkpoint {
  /** The journal before the entry `journalEnd`, in key order. */
  readonly writes: readonly Write[];
  readonly journalEnd: number;
  /** How many of the writes are in the pages. */
  applied: number;
}

/** A {@link Backend} in one SQLite file. */
export class KvBackend implements Backend {
  readonly #cells: Cells;
  readonly #pages: Pages;
  readonly #log: Logger;
  readonly #policy: CheckpointPolicy;
  /** The journal since the last checkpoint began. */
  #recent = new SortedMap<string | undefined>();
  #recentSize = 0;
  #nextEntry = 0;
  /** At the start and after a failed commit, the journal may hold entries that memory lacks. */
  #journalUnread = true;
  #checkpoint?: Checkpoint;
  #checkpointing = false;
  #timer?: ReturnType<typeof setTimeout>;
  #lastTask: Promise<unknown> = Promise.resolve();
  #closed = false;

  private constructor(cells: Cells, log: Logger, policy: CheckpointPolicy) {
    this.#cells = cells;
    this.#pages = new Pages(cells);
    this.#log = log;
    this.#policy = policy;
  }

  /** Opens the database in a folder, and creates both if need be. */
  static async open(
    folder: string,
    log: Logger,
    policy: CheckpointPolicy = { size: 4_000_000, delayMs: 60_000 },
  ): Promise<KvBackend> {
    await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
    const backend = new KvBackend(await Cells.open(`${folder}/kv.sqlite3`), log, policy);
    backend.#planCheckpoint();
    return backend;
  }

  get(key: string): Promise<string | undefined> {
    return this.#exclusively(async () => {
      if (this.#recent.has(key)) return this.#recent.get(key);
      const write = find(this.#checkpoint?.writes ?? [], key) ??
        find((await this.#pages.at(key)).records, key);
      return write?.[1];
    });
  }

  scan({ start, end, reverse, limit }: Span): Promise<Batch> {
    return this.#exclusively(async () => {
      const pairs: Pair[] = [];
      let size = 0;
      while (start < end) {
        const page = await (reverse ? this.#pages.before(end) : this.#pages.at(start));
        const low = page.start > start ? page.start : start;
        const high = page.end < end ? page.end : end;
        const journal = overlay(
          this.#recent.range(low, high, reverse),
          recordsOf(this.#checkpoint?.writes ?? [], low, high, reverse),
          reverse,
        );
        const settled = recordsOf(page.records, low, high, reverse);
        for (const record of overlay(journal, settled, reverse)) {
          if (record[1] === undefined) continue;
          pairs.push(record as Pair);
          size += sizeOf(record);
          if (pairs.length >= limit || size >= BATCH_SIZE) return { pairs, more: true };
        }
        if (reverse) end = low;
        else start = high;
      }
      return { pairs, more: false };
    });
  }

  commit(writes: Writes): Promise<void> {
    return this.#exclusively(async () => {
      while (this.#recentSize >= 2 * this.#policy.size) await this.#advanceCheckpoint();
      const entry = { key: ["journal", this.#nextEntry], text: joinRecords(writes) };
      this.#journalUnread = true;
      await this.#cells.replace([], [entry]);
      this.#journalUnread = false;
      this.#remember(this.#nextEntry, writes);
      this.#planCheckpoint();
    });
  }

  /** Moves all that was committed so far into pages, and deletes all garbage. */
  async checkpoint(): Promise<void> {
    const goal = await this.#exclusively(() => Promise.resolve(this.#nextEntry));
    let reached = false;
    while (!reached && !this.#closed) {
      reached = await this.#exclusively(async () => await this.#advanceCheckpoint() >= goal);
    }
  }

  /** An unfinished checkpoint is simply left: the journal still has all that it would write. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#lastTask;
    this.#cells.close();
  }

  /** Lets the steps of a checkpoint take turns with the user's calls. */
  #exclusively<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTask.then(() =>
      this.#journalUnread ? this.#readJournal().then(task) : task()
    );
    this.#lastTask = result.catch(() => {});
    return result;
  }

  async #readJournal(): Promise<void> {
    const unread = { prefix: ["journal"], start: ["journal", this.#nextEntry] };
    for await (const { key, text } of this.#cells.list(unread)) {
      this.#remember(key[1] as number, splitRecords(text));
    }
    this.#journalUnread = false;
  }

  #remember(entry: number, writes: Iterable<Write>): void {
    for (const write of writes) {
      this.#recent.set(write[0], write[1]);
      this.#recentSize += sizeOf(write) + RECORD_OVERHEAD;
    }
    this.#recentSize += ENTRY_OVERHEAD;
    this.#nextEntry = entry + 1;
  }

  #planCheckpoint(): void {
    if (this.#closed || this.#checkpointing) return;
    if (this.#recentSize >= this.#policy.size) this.#checkpointInBackground();
    else this.#timer ??= setTimeout(() => this.#checkpointInBackground(), this.#policy.delayMs);
  }

  async #checkpointInBackground(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#checkpointing = true;
    try {
      await this.checkpoint();
      this.#checkpointing = false;
      if (this.#recentSize > 0) this.#planCheckpoint();
    } catch (error) {
      // Only the timer tries again, so that a full disk does not fill the log too.
      this.#log.warn("Cannot finish a database checkpoint", { error: messageOf(error) });
      if (this.#closed) return;
      this.#timer = setTimeout(() => this.#checkpointInBackground(), this.#policy.delayMs);
    }
  }

  /**
   * Takes one short step, and resolves with the checkpoint's `journalEnd` if that was its last, or
   * else with -1. Replaying any tail of the journal over pages that already have some of it gives
   * the same records, so a crash between steps does no harm.
   */
  async #advanceCheckpoint(): Promise<number> {
    const checkpoint = this.#checkpoint ??= this.#beginCheckpoint();
    if (checkpoint.applied < checkpoint.writes.length) {
      checkpoint.applied = await this.#pages.apply(checkpoint.writes, checkpoint.applied);
      return -1;
    }
    const obsolete = await this.#cells.addresses(
      { prefix: ["journal"], end: ["journal", checkpoint.journalEnd] },
      ENTRIES_DELETED_AT_ONCE,
    );
    if (obsolete.length > 0) await this.#cells.replace(obsolete, []);
    if (obsolete.length > 0 || await this.#cells.collectGarbage()) return -1;
    this.#checkpoint = undefined;
    return checkpoint.journalEnd;
  }

  #beginCheckpoint(): Checkpoint {
    const writes = [...this.#recent.range("", END_OF_KEYS)];
    this.#recent = new SortedMap();
    this.#recentSize = 0;
    return { writes, journalEnd: this.#nextEntry, applied: 0 };
  }
}
