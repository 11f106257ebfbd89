/** The values of Lua expressions that are plain data: literals, tables, names, `..` and sums. */

import { Damage } from "../items.ts";
import { decodeBytes } from "../prosody/lua-data.ts";
import { asText } from "../prosody/values.ts";

const MAX_LENGTH = 1_000_000;

/** The parts of luaparse's nodes that are used here. */
export interface LuaNode {
  readonly type: string;
  readonly loc?: { readonly start: { readonly line: number } };
  readonly name?: string;
  readonly operator?: string;
  readonly value?: unknown;
  readonly key?: LuaNode;
  readonly left?: LuaNode;
  readonly right?: LuaNode;
  readonly base?: LuaNode;
  readonly argument?: LuaNode;
  readonly arguments?: LuaNode | LuaNode[];
  readonly expression?: LuaNode;
  readonly fields?: LuaNode[];
  readonly variables?: LuaNode[];
  readonly init?: LuaNode[];
}

type Lookup = (name: string) => unknown;

const ARITHMETIC: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};

/** Throws `Damage` for anything else. A table is an array if it has a list part. */
export function evaluate(node: LuaNode, lookup: Lookup): unknown {
  const { type, operator = "", left, right, argument } = node;
  if (type === "StringLiteral") return asText(decodeBytes(String(node.value)));
  if (type === "NumericLiteral" || type === "BooleanLiteral") return node.value;
  if (type === "NilLiteral") return undefined;
  if (type === "Identifier") return lookup(node.name ?? "");
  if (type === "TableConstructorExpression") return bounded(table(node.fields ?? [], lookup));
  if (type === "UnaryExpression" && operator === "-" && argument) {
    return -Number(evaluate(argument, lookup));
  }
  if (type === "BinaryExpression" && left && right) {
    const [a, b] = [evaluate(left, lookup), evaluate(right, lookup)];
    if (operator === ".." && isPrintable(a) && isPrintable(b)) return bounded(`${a}${b}`);
    const compute = ARITHMETIC[operator];
    if (compute && typeof a === "number" && typeof b === "number") return compute(a, b);
  }
  throw new Damage("Its value is computed by code, which is not run");
}

function table(fields: readonly LuaNode[], lookup: Lookup): unknown {
  const list: unknown[] = [];
  const named: [string, unknown][] = [];
  for (const { type, key, value: node } of fields) {
    const value = evaluate(node as LuaNode, lookup);
    if (value === undefined) continue;
    if (!key) list.push(value);
    else named.push([String(type === "TableKeyString" ? key.name : evaluate(key, lookup)), value]);
  }
  if (named.length === 0) return list;
  const keyed = Object.fromEntries(named);
  return list.length === 0 ? keyed : [...list, keyed];
}

function isPrintable(value: unknown): boolean {
  return typeof value === "string" || typeof value === "number";
}

/** A value that is made of itself twice doubles with each line. */
function bounded(value: unknown): unknown {
  if (JSON.stringify(value).length <= MAX_LENGTH) return value;
  throw new Damage(`Its value has more than ${MAX_LENGTH} characters`);
}
