/**
 * Text of any length under Deno KV keys, replaced atomically.
 *
 * Text beyond KV's value limit is stored in chunks that the cell points to. While no cell points
 * to them, chunks are listed as garbage, so a crash at any moment leaves none behind for good.
 */

const LAYOUT = "1";
/** Holds the layout's version. Writing it takes the database over from any earlier opener. */
const LAYOUT_KEY = ["layout"];
const CHUNK_BYTES = 30_000;
/** KV allows 1,000 mutations and 800 KiB. */
const COMMIT_MUTATIONS = 900;
const COMMIT_BYTES = 780_000;
const INLINE = "=";
const CHUNKED = "@";

/** Where a long text is, and how many bytes it has. */
export interface Chunks {
  readonly id: string;
  readonly length: number;
}

/** A stored text. */
export interface Cell {
  readonly key: Deno.KvKey;
  readonly text: string;
  readonly chunks?: Chunks;
}

/** What one must know of a cell to replace or delete it. */
export type CellAddress = Omit<Cell, "text">;

/** Without a value, it deletes. */
type Mutation = readonly [key: Deno.KvKey, value?: Uint8Array];

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The Deno KV database. Calls must not overlap. */
export class Cells {
  readonly #kv: Deno.Kv;
  readonly #ownership: Deno.AtomicCheck;
  #lastReplaceFailed = false;

  private constructor(kv: Deno.Kv, versionstamp: string) {
    this.#kv = kv;
    this.#ownership = { key: LAYOUT_KEY, versionstamp };
  }

  /** From now on, the commits of an earlier opener fail: a stalled actor may still be alive. */
  static async open(file: string): Promise<Cells> {
    const kv = await Deno.openKv(file);
    try {
      const { value } = await kv.get<Uint8Array>(LAYOUT_KEY);
      const layout = value ? decoder.decode(value) : LAYOUT;
      if (layout !== LAYOUT) {
        throw new Error(
          `It has layout version ${layout}, and this Tercet reads ${LAYOUT}; ` +
            "upgrade Tercet, or restore a backup",
        );
      }
      return new Cells(kv, (await kv.set(LAYOUT_KEY, encoder.encode(LAYOUT))).versionstamp);
    } catch (error) {
      kv.close();
      throw error;
    }
  }

  /** The cells of a range of keys. */
  async *list(selector: Deno.KvListSelector, options?: Deno.KvListOptions): AsyncGenerator<Cell> {
    for await (const { key, value } of this.#kv.list<Uint8Array>(selector, options)) {
      const chunks = chunksOf(value);
      const text = chunks ? await this.#readChunks(chunks) : decoder.decode(value.subarray(1));
      yield { key, chunks, text };
    }
  }

  /** The first cells of a range, without their text. */
  async addresses(selector: Deno.KvListSelector, limit: number): Promise<CellAddress[]> {
    const entries = await Array.fromAsync(this.#kv.list<Uint8Array>(selector, { limit }));
    return entries.map(({ key, value }) => ({ key, chunks: chunksOf(value) }));
  }

  /**
   * Deletes `old` and writes `fresh`, atomically. With each text counted as at most one chunk,
   * they must fit in one KV commit.
   */
  async replace(old: readonly CellAddress[], fresh: readonly Cell[]): Promise<void> {
    const staged: Mutation[][] = [];
    const decisive: Mutation[] = [];
    for (const { key, chunks } of old) {
      if (!fresh.some((cell) => cell.key.every((part, at) => part === key[at]))) {
        decisive.push([key]);
      }
      if (chunks) decisive.push([["garbage", chunks.id, chunks.length], new Uint8Array()]);
    }
    for (const { key, text } of fresh) {
      const head = encoder.encode(INLINE + text);
      if (head.length <= CHUNK_BYTES) {
        decisive.push([key, head]);
        continue;
      }
      const bytes = head.subarray(1);
      const id = crypto.randomUUID();
      const garbage = ["garbage", id, bytes.length];
      staged.push([[garbage, new Uint8Array()]]);
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        staged.push([[["chunk", id, at], bytes.slice(at, at + CHUNK_BYTES)]]);
      }
      decisive.push([key, encoder.encode(`${CHUNKED}${id} ${bytes.length}`)], [garbage]);
    }
    // On a full disk, the chunks of a failed attempt hold the space that the next one needs.
    while (this.#lastReplaceFailed) this.#lastReplaceFailed = await this.collectGarbage();
    this.#lastReplaceFailed = true;
    await this.#apply([...staged, decisive]);
    this.#lastReplaceFailed = false;
  }

  /** Deletes some chunks that no cell points to. Resolves with whether there were any. */
  async collectGarbage(): Promise<boolean> {
    const deletions: Mutation[][] = [];
    for await (const { key } of this.#kv.list({ prefix: ["garbage"] }, { limit: 100 })) {
      const [, id, length] = key as [string, string, number];
      for (let at = 0; at < length; at += CHUNK_BYTES) deletions.push([[["chunk", id, at]]]);
      deletions.push([[key]]);
    }
    if (deletions.length > 0) await this.#apply(deletions);
    return deletions.length > 0;
  }

  close(): void {
    this.#kv.close();
  }

  async #readChunks({ id, length }: Chunks): Promise<string> {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for await (const { value } of this.#kv.list<Uint8Array>({ prefix: ["chunk", id] })) {
      bytes.set(value, filled);
      filled += value.length;
    }
    if (filled !== length) throw new Error(`Value ${id} has ${filled} of its ${length} bytes`);
    return decoder.decode(bytes);
  }

  /** Applies groups in order, each atomically, in as few commits as they fit in. */
  async #apply(groups: readonly (readonly Mutation[])[]): Promise<void> {
    let mutations: Mutation[] = [];
    let bytes = 0;
    for (const group of groups) {
      const size = group.reduce((sum, mutation) => sum + mostBytesOf(mutation), 0);
      if (bytes + size > COMMIT_BYTES || mutations.length + group.length > COMMIT_MUTATIONS) {
        await this.#commit(mutations);
        mutations = [];
        bytes = 0;
      }
      mutations.push(...group);
      bytes += size;
    }
    await this.#commit(mutations);
  }

  async #commit(mutations: readonly Mutation[]): Promise<void> {
    const operation = this.#kv.atomic().check(this.#ownership);
    for (const [key, value] of mutations) {
      if (value) operation.set(key, value);
      else operation.delete(key);
    }
    if (!(await operation.commit()).ok) throw new Error("It was opened again elsewhere");
  }
}

function chunksOf(head: Uint8Array): Chunks | undefined {
  if (head[0] !== CHUNKED.charCodeAt(0)) return undefined;
  const [id, length] = decoder.decode(head.subarray(1)).split(" ");
  return { id, length: Number(length) };
}

function mostBytesOf([key, value]: Mutation): number {
  return 32 + 2 * String(key[1]).length + (value?.length ?? 0);
}
