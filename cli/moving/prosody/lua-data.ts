/** Reads the Lua that Prosody writes as data. Pure; time is linear in the input. */

import { Buffer } from "node:buffer";
import { Damage } from "../items.ts";

/** A string that is not UTF-8 stays bytes. */
export type LuaValue = string | Uint8Array | number | boolean | LuaTable;
export type LuaKey = string | number | boolean;
/** The list part has the keys 1 to n. */
export type LuaTable = Map<LuaKey, LuaValue>;

export const MAX_DEPTH = 300;
const MAX_VALUES = 4_000_000;

const SPACE = /[ \t\r\n]*/y;
const FIELD_NAME = /[A-Za-z_]\w*(?=[ \t\r\n]*=)/y;
const NUMBER = /-?(?:0x[\da-f]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)/iy;
const WORD = /true|false|nil|\((?:-?1|0)\/0\)/y;
const STRING_STOP = /["'\\\n]/g;
const ESCAPE = /\d{1,3}|[abfnrtv\\"'\n]/y;

const WORDS: Readonly<Record<string, LuaValue | undefined>> = {
  "true": true,
  "false": false,
  "(1/0)": Infinity,
  "(-1/0)": -Infinity,
  "(0/0)": NaN,
};
const CONTROLS: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Reads `return VALUE;`. `source` has one character for each byte. Throws only `Damage`. */
export function parseLuaValue(source: string): LuaValue | undefined {
  const reader = new Reader(source);
  reader.expect("return");
  const value = reader.value(0);
  reader.accept(";");
  if (!reader.atEnd()) reader.fail("the end");
  return value;
}

/** Reads `item(VALUE);`, repeated, up to the first `Damage`. */
export function* parseLuaItems(source: string): Generator<LuaValue | undefined> {
  const reader = new Reader(source);
  while (!reader.atEnd()) {
    reader.expect("item(");
    const value = reader.value(0);
    reader.expect(")");
    reader.accept(";");
    yield value;
  }
}

/** Decodes a string that has one character for each byte. */
export function decodeBytes(raw: string): string | Uint8Array {
  if (!/[\x80-\xff]/.test(raw)) return raw;
  const bytes = Buffer.from(raw, "latin1");
  try {
    return utf8.decode(bytes);
  } catch {
    return new Uint8Array(bytes);
  }
}

class Reader {
  #at = 0;
  #values = 0;

  constructor(private readonly source: string) {}

  atEnd(): boolean {
    this.#match(SPACE);
    return this.#at >= this.source.length;
  }

  accept(token: string): boolean {
    if (this.atEnd() || !this.source.startsWith(token, this.#at)) return false;
    this.#at += token.length;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.fail(`"${token}"`);
  }

  fail(wanted: string): never {
    if (this.#at >= this.source.length) throw new Damage("It is cut off");
    throw new Damage(`It is not Lua data: expected ${wanted} at byte ${this.#at}`);
  }

  value(depth: number): LuaValue | undefined {
    if (depth > MAX_DEPTH) throw new Damage(`It nests more than ${MAX_DEPTH} tables`);
    if (++this.#values > MAX_VALUES) throw new Damage(`It has more than ${MAX_VALUES} values`);
    if (this.accept("{")) return this.#table(depth + 1);
    if (this.accept('"')) return this.#string('"');
    if (this.accept("'")) return this.#string("'");
    const word = this.#match(WORD);
    if (word) return WORDS[word];
    const number = this.#match(NUMBER) ?? this.fail("a value");
    return number[0] === "-" ? -Number(number.slice(1)) : Number(number);
  }

  #table(depth: number): LuaTable {
    const table: LuaTable = new Map();
    let position = 0;
    while (!this.accept("}")) {
      const key = this.#key(depth) ?? ++position;
      const value = this.value(depth);
      if (value !== undefined) table.set(key, value);
      if (this.accept(";") || this.accept(",")) continue;
      this.expect("}");
      break;
    }
    return table;
  }

  #key(depth: number): LuaKey | undefined {
    let key: LuaValue | undefined = this.#match(FIELD_NAME);
    if (key === undefined) {
      if (!this.accept("[")) return undefined;
      key = this.value(depth);
      if (key === undefined || key instanceof Map) this.fail("a plain key");
      this.expect("]");
    }
    this.expect("=");
    return key instanceof Uint8Array ? new TextDecoder().decode(key) : key;
  }

  #string(quote: string): string | Uint8Array {
    let raw = "";
    while (true) {
      STRING_STOP.lastIndex = this.#at;
      const end = STRING_STOP.exec(this.source)?.index ?? this.source.length;
      const stop: string | undefined = this.source[end];
      raw += this.source.slice(this.#at, end);
      this.#at = end + 1;
      if (stop === quote) return decodeBytes(raw);
      if (stop === undefined || stop === "\n") this.fail("a closing quote");
      raw += stop === "\\" ? this.#escape() : stop;
    }
  }

  #escape(): string {
    const escape = this.#match(ESCAPE) ?? this.fail("an escape");
    if (!/\d/.test(escape)) return CONTROLS[escape] ?? escape;
    if (Number(escape) > 255) this.fail("a byte");
    return String.fromCharCode(Number(escape));
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.source)) return undefined;
    const found = this.source.slice(this.#at, pattern.lastIndex);
    this.#at = pattern.lastIndex;
    return found;
  }
}
