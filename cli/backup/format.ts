/** A backup file: gzipped JSON lines, the last of which holds the SHA-256 of all before it. */

import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";

const HEADER = { tercet: "backup", version: 1 } as const;

/** A `file` is followed by its content as `data`, in base64. Its path is in the data directory. */
export type Item =
  | readonly [kind: "record", key: string, value: string]
  | readonly [kind: "file", path: string]
  | readonly [kind: "data", base64: string];

/** Creates the file, for its owner alone, and resolves once it is on disk. */
export async function writeBackup(path: string, items: AsyncIterable<Item[]>): Promise<void> {
  async function* text(): AsyncIterable<string> {
    const hash = createHash("sha256");
    const hashed = (lines: readonly unknown[]): string => {
      const joined = lines.map((line) => `${JSON.stringify(line)}\n`).join("");
      hash.update(joined);
      return joined;
    };
    yield hashed([{ ...HEADER, made: new Date().toISOString() }]);
    for await (const batch of items) if (batch.length > 0) yield hashed(batch);
    yield `${JSON.stringify(["end", hash.digest("hex")])}\n`;
  }
  const file = createWriteStream(path, { flags: "wx", mode: 0o600 });
  await pipeline(text(), createGzip({ level: 3 }), file);
  using written = await Deno.open(path);
  await written.sync();
}

/** Throws an `OperatorError` for a file that is not a whole backup, at the latest at its end. */
export async function* readBackup(path: string): AsyncIterable<Item> {
  const hash = createHash("sha256");
  let begun = false;
  let ended = false;
  try {
    for await (const line of linesOf(path)) {
      const item = JSON.parse(line);
      if (ended) throw new Error("it goes on after its end");
      if (!begun) checkHeader(item);
      else if (item[0] !== "end") yield item;
      else if (item[1] === hash.copy().digest("hex")) ended = true;
      else throw new Error("its checksum is wrong");
      begun = true;
      hash.update(`${line}\n`);
    }
    if (!ended) throw new Error("it is cut off");
  } catch (error) {
    throw new OperatorError(`Cannot read the backup "${path}": ${causeOf(error)}`);
  }
}

function checkHeader(header: Partial<typeof HEADER> | null): void {
  if (header?.tercet !== HEADER.tercet) throw new Error('it was not made by "tercet backup"');
  if (header.version !== HEADER.version) throw new Error("it needs a newer Tercet");
}

function causeOf(error: unknown): string {
  const code = (error as { code?: string }).code ?? "";
  if (code === "ENOENT") return "there is no such file";
  const isDamage = code.startsWith("Z_") || error instanceof SyntaxError;
  return isDamage ? `it is damaged, cut off or no backup (${messageOf(error)})` : messageOf(error);
}

async function* linesOf(path: string): AsyncIterable<string> {
  const file = createReadStream(path);
  const text = file.pipe(createGunzip()).setEncoding("utf8");
  file.on("error", (error) => text.destroy(error));
  let unfinished = "";
  try {
    for await (const chunk of text) {
      const lines: string[] = chunk.split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop()!;
      yield* lines;
    }
  } finally {
    file.destroy();
  }
  if (unfinished !== "") yield unfinished;
}
