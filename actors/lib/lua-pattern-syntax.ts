/** Reads a Lua pattern into items. Text is handled as bytes: one character for each UTF-8 byte. */

/** 256 entries; 1 for each byte that belongs. */
export type ByteSet = Uint8Array;

/** One byte of a set, `min` to `max` times. */
export interface Run {
  readonly kind: "run";
  readonly set: ByteSet;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

/** A piece of a pattern. */
export type Item =
  | Run
  | { readonly kind: "open" | "close" | "position" | "again"; readonly capture: number }
  | { readonly kind: "balanced"; readonly opener: number; readonly closer: number }
  | { readonly kind: "frontier"; readonly set: ByteSet }
  | { readonly kind: "end" };

/** A pattern is malformed. The message gives the cause; the caller adds which pattern it is. */
export class LuaPatternError extends Error {
  override readonly name = "LuaPatternError";
}

const MOST_CAPTURES = 32;
/** Matching recurses once for each repeated item. */
const MOST_REPEATS = 200;

const CLASSES: Readonly<Record<string, RegExp>> = {
  a: /[A-Za-z]/,
  c: /[^ -~\x80-\xff]/,
  d: /[0-9]/,
  g: /[!-~]/,
  l: /[a-z]/,
  p: /[!-/:-@[-`{-~]/,
  s: /[\t-\r ]/,
  u: /[A-Z]/,
  w: /[A-Za-z0-9]/,
  x: /[0-9A-Fa-f]/,
  z: /\0/,
};

const ONCE = { min: 1, max: 1, lazy: false };
const REPEATS: Readonly<Record<string, typeof ONCE>> = {
  "*": { min: 0, max: Infinity, lazy: false },
  "+": { min: 1, max: Infinity, lazy: false },
  "-": { min: 0, max: Infinity, lazy: true },
  "?": { min: 0, max: 1, lazy: false },
};

const namedSets = new Map<string, ByteSet>();

/** The set that `.`, a byte, or `%` and a byte stands for. All patterns share these. */
function namedSet(name: string): ByteSet {
  let set = namedSets.get(name);
  if (!set) {
    const belongs = membership(name);
    set = Uint8Array.from({ length: 256 }, (_, byte) => belongs(String.fromCharCode(byte)) ? 1 : 0);
    namedSets.set(name, set);
  }
  return set;
}

function membership(name: string): (char: string) => boolean {
  if (name === ".") return () => true;
  const last = name[name.length - 1];
  const members = name.length === 2 ? CLASSES[last.toLowerCase()] : undefined;
  if (!members) return (char) => char === last;
  const wanted = last === last.toLowerCase();
  return (char) => members.test(char) === wanted;
}

/** Reads a pattern that has no leading anchor. Throws a {@link LuaPatternError}. */
export function parseItems(bytes: string): Item[] {
  return new ItemReader(bytes).all();
}

class ItemReader {
  #at = 0;
  #captures = 0;
  #repeats = 0;
  readonly #open: number[] = [];

  constructor(private readonly bytes: string) {}

  all(): Item[] {
    const items: Item[] = [];
    while (this.#at < this.bytes.length) items.push(this.#item());
    if (this.#open.length > 0) throw new LuaPatternError('a "(" is not closed; "%(" matches one');
    return items;
  }

  #item(): Item {
    if (this.#skip("()")) return { kind: "position", capture: this.#newCapture() };
    if (this.#skip("(")) {
      const capture = this.#newCapture();
      this.#open.push(capture);
      return { kind: "open", capture };
    }
    if (this.#skip(")")) {
      const capture = this.#open.pop();
      if (capture === undefined) throw new LuaPatternError('a ")" has no "("; "%)" matches one');
      return { kind: "close", capture };
    }
    if (this.#at === this.bytes.length - 1 && this.#skip("$")) return { kind: "end" };
    if (this.#skip("%b")) {
      const missing = '"%b" needs two characters, as in "%b()"';
      const opener = this.#take(missing).charCodeAt(0);
      return { kind: "balanced", opener, closer: this.#take(missing).charCodeAt(0) };
    }
    if (this.#skip("%f")) {
      if (!this.#skip("[")) throw new LuaPatternError('"%f" needs a set, as in "%f[%w]"');
      return { kind: "frontier", set: this.#bracketed() };
    }
    if (/^%\d/.test(this.bytes.slice(this.#at, this.#at + 2))) return this.#backReference();
    return this.#run();
  }

  #run(): Run {
    const set = this.#skip("[") ? this.#bracketed() : namedSet(this.#name());
    const repeat = REPEATS[this.bytes[this.#at]];
    if (!repeat) return { kind: "run", set, ...ONCE };
    this.#at++;
    if (++this.#repeats > MOST_REPEATS) {
      throw new LuaPatternError(`it has more than ${MOST_REPEATS} repeated items`);
    }
    return { kind: "run", set, ...repeat };
  }

  #name(): string {
    const char = this.bytes[this.#at++];
    return char === "%" ? char + this.#take('it ends in "%"; "%%" matches one') : char;
  }

  #bracketed(): ByteSet {
    const unclosed = 'a "[" is not closed; "%[" matches one';
    const negated = this.#skip("^");
    const start = this.#at;
    do {
      if (this.#take(unclosed) === "%") this.#take(unclosed);
    } while (!this.#skip("]"));
    const set = setOf(this.bytes.slice(start, this.#at - 1));
    return negated ? set.map((member) => 1 - member) : set;
  }

  #backReference(): Item {
    const number = Number(this.bytes[this.#at + 1]);
    this.#at += 2;
    if (number < 1 || number > this.#captures || this.#open.includes(number - 1)) {
      throw new LuaPatternError(`"%${number}" refers to no finished capture`);
    }
    return { kind: "again", capture: number - 1 };
  }

  #newCapture(): number {
    if (this.#captures < MOST_CAPTURES) return this.#captures++;
    throw new LuaPatternError(`it has more than ${MOST_CAPTURES} captures`);
  }

  #skip(text: string): boolean {
    const found = this.bytes.startsWith(text, this.#at);
    if (found) this.#at += text.length;
    return found;
  }

  #take(causeIfMissing: string): string {
    if (this.#at >= this.bytes.length) throw new LuaPatternError(causeIfMissing);
    return this.bytes[this.#at++];
  }
}

/** The members of what stands between brackets. */
function setOf(body: string): ByteSet {
  const set = new Uint8Array(256);
  for (let at = 0; at < body.length; at++) {
    if (body[at] === "%") {
      namedSet("%" + (body[++at] ?? "]")).forEach((member, byte) => set[byte] |= member);
    } else if (body[at + 1] === "-" && at + 2 < body.length) {
      set.fill(1, body.charCodeAt(at), body.charCodeAt(at + 2) + 1);
      at += 2;
    } else {
      set[body.charCodeAt(at)] = 1;
    }
  }
  return set;
}
