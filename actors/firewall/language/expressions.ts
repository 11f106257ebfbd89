/** Text with `$<path|function||"fallback">` and `$(name)` in it. */

import { bareOf, domainOf, localOf, resourceOf } from "../../../xmpp/jid.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import type { Subject } from "./model.ts";
import { compilePath, textAt } from "./paths.ts";
import { ScriptError } from "./syntax.ts";

export type Template = (subject: Subject) => string;
type Lookup = (subject: Subject) => string | undefined;

const PATH_EXPRESSION = /^\$<((?:\{[^}]*\}|[^|>{])*)((?:\|[^|>]+)*)(?:\|\|(["'])(.*?)\3)?>/s;

const FUNCTIONS = new Map<string, (jid: string) => string | undefined>([
  ["bare", bareOf],
  ["node", localOf],
  ["host", domainOf],
  ["resource", resourceOf],
]);

const SESSION_TYPES = { client: "c2s", server: "s2sin", component: "component", actor: "local" };

const NAMED = new Map<string, Lookup>([
  ["stanza", ({ stanza }) => serialize(stanza)],
  ["stanza:top_tag()", ({ stanza }) => serialize({ ...stanza, children: [] }).slice(0, -2) + ">"],
  ["stanza.name", ({ stanza }) => stanza.name],
  ["session.type", ({ origin }) => SESSION_TYPES[origin.kind]],
  ["session.host", ({ origin, domain }) => origin.host || domain],
  ["session.ip", ({ origin }) => origin.ip],
  [
    "session.username",
    ({ origin }) => origin.kind === "client" ? localOf(origin.jid ?? "") : undefined,
  ],
  ["session.full_jid", ({ origin }) => origin.kind === "client" ? origin.jid : undefined],
  ["session.from_host", ({ origin }) => origin.kind === "server" ? origin.jid : undefined],
]);

export function compileTemplate(source: string): Template {
  const parts: Template[] = [];
  for (let rest = source; rest !== "";) {
    const [length, part] = nextPart(rest);
    parts.push(part);
    rest = rest.slice(length);
  }
  if (parts.length === 1) return parts[0];
  return (subject) => parts.map((part) => part(subject)).join("");
}

function nextPart(source: string): [length: number, part: Template] {
  if (source.startsWith("$<") && source.includes(">")) return pathExpression(source);
  const end = source.startsWith("$(") ? closingParenthesis(source) : -1;
  if (end > 0) {
    const lookup = namedValue(source.slice(2, end).trim());
    return [end + 1, (subject) => lookup(subject) ?? "nil"];
  }
  const next = source.indexOf("$", 1);
  const literal = next < 0 ? source : source.slice(0, next);
  return [literal.length, () => literal];
}

function closingParenthesis(source: string): number {
  let depth = 0;
  for (let at = 0; at < source.length; at++) {
    if (source[at] === "(") depth++;
    else if (source[at] === ")" && --depth === 0) return at;
  }
  return -1;
}

function namedValue(code: string): Lookup {
  const [, dotted, , quoted] = /^stanza\.attr(?:\.(\w+)|\[(["'])([^"']+)\2\])$/.exec(code) ?? [];
  const attribute = dotted ?? quoted;
  if (attribute) return lookupAt(`@${attribute}`);
  const lookup = NAMED.get(code);
  if (lookup) return lookup;
  const known = [...NAMED.keys(), "stanza.attr.NAME"].join(", ");
  throw new ScriptError(`Cannot evaluate "$(${code})": Lua is not run; there are only ${known}`);
}

function lookupAt(source: string): Lookup {
  const path = compilePath(source);
  return ({ stanza }) => textAt(path, stanza);
}

function pathExpression(source: string): [length: number, part: Template] {
  const [whole, path, names, , fallback = "<undefined>"] = PATH_EXPRESSION.exec(source) ?? [];
  if (!whole) {
    throw new ScriptError(`Cannot read "${source}": expected $<path|function||"fallback">`);
  }
  const lookup: Lookup = path === "@to" ? ({ to }) => to : lookupAt(path);
  const functions = names.split("|").slice(1).map((name) => {
    const found = FUNCTIONS.get(name);
    if (found) return found;
    const known = [...FUNCTIONS.keys()].join(", ");
    throw new ScriptError(`Cannot apply "${name}" in "${whole}": the functions are ${known}`);
  });
  return [whole.length, (subject) => {
    let value = lookup(subject);
    for (const apply of functions) value = value ? apply(value) : undefined;
    return value ?? fallback;
  }];
}
