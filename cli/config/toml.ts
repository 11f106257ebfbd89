/** Reads a TOML file, and finds its keys again for error messages. */

import { parse, TomlError } from "smol-toml";
import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { isTable } from "../../actors/contract/option-types.ts";
import { decodeTextFile, TextFileError } from "../../xmpp/text-file.ts";

/** Finding lines takes quadratic time, so it gives up here. */
const MOST_LINES_SEARCHED = 2000;

/** A file's text, and what it says. */
export interface TomlFile {
  readonly text: string;
  readonly table: Record<string, unknown>;
}

/** Rejects with an `OperatorError` that names the file, and the line of a syntax error. */
export async function readTomlFile(file: string): Promise<TomlFile> {
  let text: string;
  try {
    text = decodeTextFile(await Deno.readFile(file));
  } catch (error) {
    if (error instanceof TextFileError) {
      throw new OperatorError(`${file}:${error.line}: ${error.message}`);
    }
    throw new OperatorError(`Cannot read the config file "${file}": ${readFailure(error)}`);
  }
  try {
    return { text, table: parse(text) };
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the message quotes lines of the file, which may hold a secret.
    const [reason] = error.message.split("\n");
    const line = text.split("\n")[error.line - 1] ?? "";
    const hint = /[\u2018\u2019\u201c-\u201e\u00a0]/.test(line)
      ? "; the line has curly quotes or no-break spaces, and TOML needs plain ones"
      : "";
    throw new OperatorError(`${file}:${error.line}:${error.column}: ${reason}${hint}`);
  }
}

function readFailure(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "it does not exist";
  if (error instanceof Deno.errors.IsADirectory) return "it is a folder";
  if (error instanceof Deno.errors.PermissionDenied) return "this user may not read it";
  return messageOf(error);
}

/**
 * The line on which each path of keys is first set. The parser keeps no positions, so this parses
 * ever longer beginnings of the text until the key appears.
 */
export function findLines(
  text: string,
  paths: readonly (readonly string[])[],
): (number | undefined)[] {
  const lines = text.split("\n", MOST_LINES_SEARCHED);
  const found: (number | undefined)[] = paths.map(() => undefined);
  let beginning = "";
  let statementLine = 1;
  for (let index = 0; index < lines.length && found.includes(undefined); index++) {
    beginning += `${lines[index]}\n`;
    const table = parseIfWhole(beginning);
    if (!table) continue;
    paths.forEach((path, which) => {
      if (path.length > 0 && holds(table, path)) found[which] ??= statementLine;
    });
    statementLine = index + 2;
  }
  return found;
}

function parseIfWhole(text: string): Record<string, unknown> | undefined {
  try {
    return parse(text);
  } catch {
    return undefined;
  }
}

function holds(value: unknown, [key, ...rest]: readonly string[]): boolean {
  if (key === undefined) return true;
  return isTable(value) && Object.hasOwn(value, key) && holds(value[key], rest);
}
