/**
 * The settled records, packed into pages of neighbours. Pages cover all keys without gaps, and
 * each is stored under its lower bound, so KV's own order is the index.
 */

import type { Cell, Cells, Chunks } from "./cells.ts";
import { END_OF_KEYS, joinRecords, overlay, sizeOf, splitRecords, type Write } from "./records.ts";
import { bisect } from "./sorted-map.ts";

/** Sizes are in characters, which take up to three bytes each. */
const PAGE_SIZE = 8000;
/** A page that shrinks below this takes in the next. */
const SPARSE_SIZE = PAGE_SIZE / 4;
/** So much is rewritten at once, which leaves room in one KV commit for the worst case. */
const STEP_SIZE = 100_000;
/** KV's keys hold 2 KiB. Records that differ only further on stay in one page. */
const MAX_BOUND_LENGTH = 900;
const CACHE_SIZE = 4_000_000;
/** What a record costs in memory beyond its text. */
export const RECORD_OVERHEAD = 100;

/** The records from `start` on and before `end`, in order. */
export interface Page {
  readonly start: string;
  readonly end: string;
  readonly records: readonly Write[];
  readonly size: number;
  readonly chunks?: Chunks;
}

/** Reads and rewrites pages. Calls must not overlap. */
export class Pages {
  readonly #cells: Cells;
  /** The cache, in key order and by last use. */
  readonly #cached: Page[] = [];
  readonly #byUse = new Set<Page>();
  #cachedSize = 0;

  constructor(cells: Cells) {
    this.#cells = cells;
  }

  /** The page that covers a key. */
  at(key: string): Promise<Page> {
    return this.before(`${key}\0`);
  }

  /** The last page that starts before a bound. */
  async before(bound: string): Promise<Page> {
    const index = bisect(this.#cached, (page) => page.start < bound);
    const cached = this.#cached[index - 1];
    if (cached && bound <= cached.end) {
      this.#byUse.delete(cached);
      this.#byUse.add(cached);
      return cached;
    }
    const page = await this.#load(bound);
    this.#cached.splice(index, 0, page);
    this.#byUse.add(page);
    this.#cachedSize += memoryOf(page);
    for (const oldest of this.#byUse) {
      if (this.#cachedSize <= CACHE_SIZE) break;
      this.#forget(oldest);
    }
    return page;
  }

  /** Atomically applies some sorted writes, from index `from` on. Resolves with the next index. */
  async apply(writes: readonly Write[], from: number): Promise<number> {
    const old: Page[] = [];
    const fresh: Cell[] = [];
    let next = from;
    let budget = STEP_SIZE;
    while (next < writes.length && budget > 0) {
      const { start } = await this.at(writes[next][0]);
      let end = start;
      let records: Write[] = [];
      let sparse = true;
      while (sparse && end !== END_OF_KEYS) {
        const page = await this.at(end);
        const first = next;
        end = page.end;
        while (next < writes.length && writes[next][0] < end && budget > 0) {
          budget -= sizeOf(writes[next++]);
        }
        budget -= Math.max(page.size, SPARSE_SIZE);
        old.push(page);
        const merged = overlay(writes.slice(first, next), page.records);
        records = records.concat([...merged].filter(([, value]) => value !== undefined));
        // Past the budget, only a page that would be left empty takes in one more.
        const enough = budget > 0 ? Math.min(SPARSE_SIZE, page.size) : Math.min(1, next - first);
        sparse = totalSize(records) < enough;
      }
      fresh.push(...paginate(start, end, records));
    }
    // Whether or not the commit succeeds, the disk knows best afterwards.
    for (const page of this.#cached.filter(({ start }) => old.some((p) => p.start === start))) {
      this.#forget(page);
    }
    const addresses = old.map(({ start, chunks }) => ({ key: ["page", start], chunks }));
    await this.#cells.replace(addresses, fresh);
    return next;
  }

  async #load(bound: string): Promise<Page> {
    // No stored bound is longer, so cutting one off just after that length changes no comparison.
    const range = { start: ["page", ""], end: ["page", bound.slice(0, MAX_BOUND_LENGTH + 1)] };
    for await (const cell of this.#cells.list(range, { reverse: true, limit: 1 })) {
      const firstLine = cell.text.indexOf("\n");
      const end = cell.text.slice(0, firstLine);
      if (end < bound) throw new Error("A page of records is missing");
      const records = splitRecords(cell.text.slice(firstLine + 1));
      const start = cell.key[1] as string;
      return { start, end, records, size: totalSize(records), chunks: cell.chunks };
    }
    return { start: "", end: END_OF_KEYS, records: [], size: 0 };
  }

  #forget(page: Page): void {
    this.#cached.splice(bisect(this.#cached, ({ start }) => start < page.start), 1);
    this.#byUse.delete(page);
    this.#cachedSize -= memoryOf(page);
  }
}

/** Cuts records into pages of even size. A large record gets a page to itself. */
function paginate(start: string, end: string, records: readonly Write[]): Cell[] {
  const total = totalSize(records);
  const target = total / Math.ceil(total / PAGE_SIZE);
  const cells: Cell[] = [];
  let first = 0;
  let size = 0;
  const cut = (bound: string, index: number): void => {
    const text = `${bound}\n${joinRecords(records.slice(first, index))}`;
    cells.push({ key: ["page", start], text });
    start = bound;
    first = index;
    size = 0;
  };
  for (const [index, record] of records.entries()) {
    if (size > 0 && (size >= target || sizeOf(record) > PAGE_SIZE)) {
      const bound = shortestBound(records[index - 1][0], record[0]);
      if (bound.length <= MAX_BOUND_LENGTH) cut(bound, index);
    }
    size += sizeOf(record);
  }
  cut(end, records.length);
  return cells;
}

/** The shortest text that sorts after `below` and not after `above`. */
function shortestBound(below: string, above: string): string {
  let shared = 0;
  while (below[shared] === above[shared]) shared++;
  return above.slice(0, shared + 1);
}

function totalSize(records: readonly Write[]): number {
  return records.reduce((sum, record) => sum + sizeOf(record), 0);
}

function memoryOf(page: Page): number {
  return page.size + (page.records.length + 1) * RECORD_OVERHEAD;
}
