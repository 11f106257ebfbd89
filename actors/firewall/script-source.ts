/**
 * Scripts are read together with the config, and travel in the settings. So an actor that restarts
 * gets the rules that were in force, whatever has happened to the files since.
 */

import { decodeTextFile, TextFileError } from "../../xmpp/text-file.ts";
import { messageOf, type OptionSource } from "../contract/mod.ts";
import { STOCK_SCRIPTS } from "./stock-scripts.ts";

/** A script as it was when the config was read. */
export interface ScriptSource {
  /** As the operator wrote it. */
  readonly name: string;
  /** Absolute, or the name of a stock script. */
  readonly path: string;
  readonly text: string;
  /** In Unix milliseconds; 0 for a stock script. */
  readonly modified: number;
  /** Why it has no text. Only the firewall fails for it, so that other commands still run. */
  readonly problem?: string;
}

/** Reads a file, or finds a stock script. */
export function readScript(name: string, { resolvePath }: OptionSource): ScriptSource {
  if (name.startsWith("module:")) return stockScript(name);
  const path = resolvePath(name);
  try {
    const modified = Deno.statSync(path).mtime?.getTime() ?? 0;
    return { name, path, modified, text: decodeTextFile(Deno.readFileSync(path)) };
  } catch (error) {
    return { name, path, modified: 0, text: "", problem: describeUnreadable(path, error) };
  }
}

/** `FILE: cause`, or `FILE:LINE: cause` for a file that is not text. */
export function describeUnreadable(path: string, error: unknown): string {
  if (error instanceof TextFileError) return `${path}:${error.line}: ${error.message}`;
  const cause = error instanceof Deno.errors.NotFound ? "it does not exist" : messageOf(error);
  return `${path}: Cannot read the file: ${cause}`;
}

function stockScript(name: string): ScriptSource {
  const source = { name, path: name, modified: 0 };
  if (Object.hasOwn(STOCK_SCRIPTS, name)) return { ...source, text: STOCK_SCRIPTS[name] };
  const names = Object.keys(STOCK_SCRIPTS).join(", ");
  return { ...source, text: "", problem: `Cannot find "${name}": the stock scripts are ${names}` };
}
