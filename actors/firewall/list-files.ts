import { resolve } from "node:path";
import { decodeTextFile } from "../../xmpp/text-file.ts";
import { linesOf } from "./language/lists.ts";
import type { Entries } from "./language/scope.ts";
import { ScriptError } from "./language/syntax.ts";
import { describeUnreadable } from "./script-source.ts";

/** Reads each list file once, however many scripts and domains name it. */
export class ListFiles {
  readonly #read = new Map<string, Entries | undefined>();

  constructor(private readonly directory: string) {}

  /** `undefined` if the file does not exist. */
  get(name: string): Entries | undefined {
    const path = resolve(this.directory, name);
    if (!this.#read.has(path)) this.#read.set(path, readList(path));
    return this.#read.get(path);
  }
}

function readList(path: string): Entries | undefined {
  try {
    return { entries: linesOf(decodeTextFile(Deno.readFileSync(path))) };
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw new ScriptError(describeUnreadable(path, error));
  }
}
