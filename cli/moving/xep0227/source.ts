/** XEP-0227 files as a source. */

import {
  createReadStream,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
} from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { type Element, elements } from "../../../xmpp/element.ts";
import { messageOf, OperatorError } from "../../../actors/contract/mod.ts";
import { Damage, required, skip, type Source } from "../items.ts";
import { cut, type Piece } from "./cutter.ts";
import { parseDocument } from "./dom.ts";
import { INCLUDE_NS } from "./namespaces.ts";
import { readUser } from "./user.ts";

/** Reads a file with its includes, or a folder of `USER@HOST.xml` files. */
export function openXep0227(given: string): Source {
  const refusal = (cause: string): Error => new OperatorError(`Cannot import "${given}": ${cause}`);
  if (!existsSync(given)) throw refusal("it does not exist, or this user may not read it");
  const path = realpathSync(given);
  if (!statSync(path).isDirectory()) return new Reader(dirname(path)).read([path]);
  const names = readdirSync(path).filter((name) => /@.*\.xml$/.test(name)).sort();
  if (names.length === 0) throw refusal("it has no USER@HOST.xml; name the export's main file");
  return new Reader(path).read(names.map((name) => join(path, name)));
}

class Reader {
  readonly #seen = new Set<string>();

  constructor(private readonly directory: string) {}

  async *read(files: readonly string[]): Source {
    for (const file of files) yield* this.#file(file);
  }

  async *#file(file: string, host?: string): Source {
    const origin = relative(this.directory, file);
    this.#seen.add(file);
    let pieces = 0;
    try {
      for await (const piece of cut(textOf(file))) {
        pieces++;
        try {
          yield* this.#piece(piece, file, host);
        } catch (error) {
          if (!(error instanceof Damage)) throw error;
          // Not the whole tag, which may hold a password.
          const name = /\s(?:name|href)=("[^"]*"|'[^']*')/.exec(piece.startTag)?.[1];
          yield skip(`${origin}, ${name ?? `element ${pieces}`}`, error.message);
        }
      }
      if (pieces === 0) yield skip(origin, "It has no users");
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      yield skip(origin, error.message);
    }
  }

  async *#piece({ xml, depth }: Piece, file: string, host?: string): Source {
    let element = parseDocument(xml);
    for (let level = 0; level < depth; level++) {
      if (element.name === "host") host = element.attrs.jid;
      element = required(elements(element).at(0), "content");
    }
    if (isInclude(element)) return yield* this.#file(this.#target(element, file), host);
    if (element.name !== "user") throw new Damage(`<${element.name}/> is no part of XEP-0227`);
    const jid = `${required(element.attrs.name, "name")}@${required(host, "host")}`;
    const children: Element[] = [];
    for (const child of elements(element)) {
      try {
        children.push(isInclude(child) ? readWhole(this.#target(child, file)) : child);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        yield skip(`"${child.attrs.href}" of ${jid}`, error.message);
      }
    }
    yield* readUser(jid, { ...element, children });
  }

  #target({ attrs: { href = "" } }: Element, from: string): string {
    let target: string;
    try {
      target = realpathSync(resolve(dirname(from), decodeURIComponent(href)));
    } catch {
      throw new Damage("The included file does not exist");
    }
    if (!target.startsWith(join(this.directory, "/")) || !statSync(target).isFile()) {
      throw new Damage("An include must be a file in the export's folder");
    }
    if (this.#seen.has(target)) throw new Damage("The file was included before");
    return target;
  }
}

function isInclude({ name, ns }: Element): boolean {
  return name === "include" && ns === INCLUDE_NS;
}

async function* textOf(file: string): AsyncGenerator<string> {
  try {
    yield* createReadStream(file, "utf8");
  } catch (error) {
    throw new Damage(messageOf(error));
  }
}

function readWhole(file: string): Element {
  try {
    return parseDocument(new TextDecoder().decode(readFileSync(file)));
  } catch (error) {
    throw new Damage(messageOf(error));
  }
}
