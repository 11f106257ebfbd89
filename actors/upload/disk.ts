/** The uploaded files. Each is named by its id, never by anything that a user chose. */

const CHUNK_BYTES = 128 * 1024;
/** Shorter than the silence after which the HTTP listener hangs up. */
const STALL_MS = 55_000;

export class Disk {
  constructor(private readonly folder: string) {}

  /**
   * Resolves with `true` once a body of exactly `size` bytes is on disk, and with `false` if it was
   * of another size or broke off. Rejects if the disk fails.
   */
  async write(id: string, body: ReadableStream<Uint8Array>, size: number): Promise<boolean> {
    await Deno.mkdir(this.folder, { recursive: true, mode: 0o700 });
    using file = await Deno.open(this.#path(id), {
      write: true,
      create: true,
      truncate: true,
      mode: 0o600,
    });
    const reader = body.getReader();
    let received = 0;
    while (true) {
      const read = await nextChunk(reader);
      if (!read) return false;
      if (read.done) break;
      received += read.value.length;
      if (received > size) return false;
      await writeAll(file, read.value);
    }
    if (received < size) return false;
    await file.sync();
    using folder = await Deno.open(this.folder);
    await folder.sync();
    return true;
  }

  /** The bytes from `start` up to `end`; `undefined` if the file is gone. */
  async read(id: string, start: number, end: number): Promise<ReadableStream | undefined> {
    const file = await Deno.open(this.#path(id)).catch(ignoreMissing);
    if (!file) return undefined;
    await file.seek(start, Deno.SeekMode.Start);
    let left = end - start;
    let open = true;
    function close(): void {
      if (open) file?.close();
      open = false;
    }
    return new ReadableStream({
      async pull(controller): Promise<void> {
        try {
          const chunk = new Uint8Array(Math.min(left, CHUNK_BYTES));
          const count = await file.read(chunk);
          if (count === null) throw new Error("The file is shorter than its record says");
          controller.enqueue(chunk.subarray(0, count));
          left -= count;
          if (left > 0) return;
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        close();
      },
      cancel: close,
    });
  }

  async remove(id: string): Promise<void> {
    await Deno.remove(this.#path(id)).catch(ignoreMissing);
  }

  #path(id: string): string {
    return `${this.folder}/${id}`;
  }
}

/** `undefined` if the sender has gone or fallen silent. */
function nextChunk(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): Promise<ReadableStreamReadResult<Uint8Array> | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), STALL_MS);
    reader.read().then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}

async function writeAll(file: Deno.FsFile, bytes: Uint8Array): Promise<void> {
  let written = 0;
  while (written < bytes.length) written += await file.write(bytes.subarray(written));
}

function ignoreMissing(error: unknown): undefined {
  if (!(error instanceof Deno.errors.NotFound)) throw error;
}
