/** Prosody's `internal` storage: a folder of Lua files. */

import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../../actors/contract/mod.ts";
import { Damage, type Skip, skip } from "../items.ts";
import { decodeBytes, type LuaValue, parseLuaItems, parseLuaValue } from "./lua-data.ts";
import type { Shelf } from "./shelf.ts";
import { asText } from "./values.ts";

const MAX_RECORD_BYTES = 64 * 1024 * 1024;
const CHUNK_BYTES = 1024 * 1024;
const DATA_FILE = /^(.+)\.(?:dat|list)$/;
/** Only a line's start counts, so no text in a damaged message can pass for a record. */
const RECORD_START = /(?<!\\)\n(?= *item\()/;
const TOO_LARGE = `It is larger than ${MAX_RECORD_BYTES} bytes`;

/** The shelves under a data directory, and the folders that cannot be read. */
export function listFiles(directory: string): { shelves: Shelf[]; unreadable: Skip[] } {
  const shelves: Shelf[] = [];
  const unreadable: Skip[] = [];
  function namesIn(...path: string[]): string[] {
    try {
      return readdirSync(join(directory, ...path)).sort();
    } catch (error) {
      const isFile = (error as { code?: string }).code === "ENOTDIR";
      if (!isFile) unreadable.push(skip(join(...path), messageOf(error)));
      return [];
    }
  }
  function add(...path: string[]): void {
    const stem = DATA_FILE.exec(path[path.length - 1])?.[1];
    if (stem === undefined) return;
    const [host, store, user] = [...path.slice(0, -1), stem].map(decodeName);
    const file = join(directory, ...path);
    const isList = file.endsWith(".list");
    shelves.push({
      host,
      store,
      user,
      origin: join(...path),
      value: () => isList ? undefined : readValue(file),
      records: () => isList ? readRecords(file) : [new Damage("It is not a list")],
    });
  }
  for (const host of namesIn(".")) {
    for (const store of namesIn(host)) {
      add(host, store);
      for (const user of namesIn(host, store)) add(host, store, user);
    }
  }
  return { shelves, unreadable };
}

function decodeName(name: string): string {
  const raw = Buffer.from(name).toString("latin1")
    .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return asText(decodeBytes(raw)) ?? name;
}

function readValue(file: string): LuaValue | undefined {
  if (reading(() => statSync(file)).size > MAX_RECORD_BYTES) throw new Damage(TOO_LARGE);
  return parseLuaValue(reading(() => readFileSync(file, "latin1")));
}

function* readRecords(path: string): Generator<LuaValue | undefined | Damage> {
  using file = reading(() => Deno.openSync(path));
  const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, file.statSync().size + 1));
  let rest = "";
  while (true) {
    const size = reading(() => file.readSync(chunk));
    if (size === null) return yield* recordsIn(rest);
    const pieces = (rest + chunk.toString("latin1", 0, size)).split(RECORD_START);
    rest = pieces.pop() ?? "";
    for (const piece of pieces) yield* recordsIn(piece);
    if (rest.length <= MAX_RECORD_BYTES) continue;
    yield new Damage(TOO_LARGE);
    rest = "";
  }
}

function* recordsIn(piece: string): Generator<LuaValue | undefined | Damage> {
  try {
    yield* parseLuaItems(piece);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    yield error;
  }
}

function reading<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new Damage(messageOf(error));
  }
}
