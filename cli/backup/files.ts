/** The files of the data directory that belong in a backup, such as uploads. */

import { dirname, join } from "node:path";
import type { Item } from "./format.ts";

/** The records are copied from a snapshot, and the rest only serves a running process. */
const NOT_COPIED = new Set(["database", "run", "lock"]);
const CHUNK_BYTES = 768 * 1024;

/** Paths from the data directory. Links are followed, since uploads may live on another disk. */
export async function* listFiles(dataPath: string, folder = ""): AsyncIterable<string> {
  const entries = await Array.fromAsync(Deno.readDir(join(dataPath, folder))).catch(ifMissing([]));
  for (const { name } of entries) {
    const path = join(folder, name);
    // Only root may read the "lost+found" at the top of a disk.
    if (NOT_COPIED.has(path) || name === "lost+found") continue;
    const info = await Deno.stat(join(dataPath, path)).catch(ifMissing(undefined));
    if (info?.isDirectory) yield* listFiles(dataPath, path);
    else if (info?.isFile) yield path;
  }
}

/** Nothing, if the file has been deleted since it was listed. */
export async function* itemsOfFile(dataPath: string, path: string): AsyncIterable<Item> {
  using file = await Deno.open(join(dataPath, path)).catch(ifMissing(undefined));
  if (!file) return;
  yield ["file", path];
  const chunk = new Uint8Array(CHUNK_BYTES);
  for (let count = await file.read(chunk); count !== null; count = await file.read(chunk)) {
    yield ["data", chunk.subarray(0, count).toBase64()];
  }
}

/** Whether restoring this path stays within the files that a backup holds. */
export function isRestorable(path: string): boolean {
  const parts = path.split("/");
  return !NOT_COPIED.has(parts[0]) && parts.every((part) => !["", ".", ".."].includes(part));
}

/** Writes one file after another, each synced before the next. */
export class FileWriter implements AsyncDisposable {
  #file?: Deno.FsFile;

  constructor(private readonly dataPath: string) {}

  async begin(path: string): Promise<void> {
    await this.finish();
    const target = join(this.dataPath, path);
    await Deno.mkdir(dirname(target), { recursive: true, mode: 0o700 });
    this.#file = await Deno.open(target, {
      write: true,
      create: true,
      truncate: true,
      mode: 0o600,
    });
  }

  async append(base64: string): Promise<void> {
    let bytes = Uint8Array.fromBase64(base64);
    while (bytes.length > 0) bytes = bytes.subarray(await this.#file!.write(bytes));
  }

  async finish(): Promise<void> {
    using file = this.#file;
    this.#file = undefined;
    await file?.sync();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.finish();
  }
}

function ifMissing<Value>(fallback: Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof Deno.errors.NotFound) return fallback;
    throw error;
  };
}
