/** Reads Prosody's config from its syntax tree. Nothing in it is run. */

import { globSync, readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import luaparse from "luaparse";
import { messageOf, OperatorError } from "../../../actors/contract/mod.ts";
import { Damage, type Skip, skip } from "../items.ts";
import { evaluate, type LuaNode } from "./evaluate.ts";

/** The global section, a `VirtualHost` or a `Component`. */
export interface Section {
  readonly name: string;
  readonly kind: "global" | "host" | "component";
  /** A component's module; absent for an external one. */
  readonly module?: string;
  readonly options: Map<string, unknown>;
}

/** The global section comes first. */
export function readProsodyConfig(file: string): { sections: Section[]; unread: Skip[] } {
  const reader = new Reader();
  reader.read(file);
  return reader;
}

class Reader {
  readonly sections: Section[] = [{ name: "", kind: "global", options: new Map() }];
  readonly unread: Skip[] = [];
  readonly #locals = new Map<string, unknown>();
  readonly #files = new Set<string>();
  #section = this.sections[0];

  read(file: string): void {
    this.#files.add(file);
    for (const statement of parse(file)) {
      try {
        this.#statement(statement, file);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        const name = statement.variables?.[0].name;
        const place = `${basename(file)}:${statement.loc?.start.line}`;
        this.unread.push(skip(name ? `${name} (${place})` : place, error.message));
      }
    }
  }

  #statement({ type, variables = [], init = [], expression }: LuaNode, file: string): void {
    if (type === "CallStatement" && expression) return this.#directive(expression, file);
    const assigns = type === "AssignmentStatement" || type === "LocalStatement";
    if (!assigns || variables.some((target) => target.type !== "Identifier")) {
      throw new Damage("It is code, which is not run");
    }
    for (const [index, { name = "" }] of variables.entries()) {
      const isLocal = type === "LocalStatement" || this.#locals.has(name);
      const value = init[index] && this.#value(init[index]);
      (isLocal ? this.#locals : this.#section.options).set(name, value);
    }
  }

  #directive(call: LuaNode, file: string): void {
    const given: LuaNode[] = [];
    for (; call.type.endsWith("CallExpression") && call.base; call = call.base) {
      given.unshift(...[call.argument ?? call.arguments ?? []].flat());
    }
    const word = call.name ?? "";
    const isSection = /^(VirtualHost|Host|Component|component)$/.test(word);
    if (!isSection && !/^[Ii]nclude$/.test(word)) throw new Damage("It is code, which is not run");
    // If its name cannot be read, a section's options must not land in the one before it.
    if (isSection) this.#section = { name: "", kind: "host", options: new Map() };
    const [name, ...more] = given.map((node) => this.#value(node));
    if (typeof name !== "string") throw new Damage(`${word} needs a name`);
    if (!isSection) return this.#include(resolve(dirname(file), name));

    const module = more.find((value) => typeof value === "string");
    const kind = word.endsWith("Host") ? "host" : "component";
    const known = this.sections.find((section) => section.name === name);
    this.#section = known ?? { name, kind, module, options: new Map() };
    if (!known) this.sections.push(this.#section);
    const table = more.find((value) => typeof value === "object") ?? {};
    for (const [key, value] of Object.entries(table)) this.#section.options.set(key, value);
  }

  #include(pattern: string): void {
    for (const file of /[*?]/.test(pattern) ? globSync(pattern).sort() : [pattern]) {
      if (this.#files.has(file)) throw new Damage(`"${file}" was included before`);
      // Each file starts in the global section.
      const section = this.#section;
      this.#section = this.sections[0];
      this.read(file);
      this.#section = section;
    }
  }

  #value(node: LuaNode): unknown {
    const scopes = [this.#locals, this.#section.options, this.sections[0].options];
    return evaluate(node, (name) => {
      const scope = scopes.find((each) => each.has(name));
      if (!scope) throw new Damage(`It depends on ${name}, which is not known`);
      return scope.get(name);
    });
  }
}

function parse(file: string): LuaNode[] {
  try {
    const text = readFileSync(file, "latin1").replace(/^\xef\xbb\xbf/, "");
    const options = { luaVersion: "5.3", encodingMode: "pseudo-latin1", locations: true };
    return luaparse.parse(text, options).body;
  } catch (error) {
    throw new OperatorError(`Cannot read "${file}": ${messageOf(error)}`);
  }
}
