/** Lua tables as Prosody writes them in JSON, with `__array` and `__hash`. */

import { Damage } from "../items.ts";
import { type LuaTable, type LuaValue, MAX_DEPTH } from "./lua-data.ts";
import { listPart } from "./values.ts";

export function fromJson(json: unknown, depth = 0): LuaValue | undefined {
  if (json === null || json === undefined) return undefined;
  if (typeof json !== "object") return json as string | number | boolean;
  if (depth > MAX_DEPTH) throw new Damage(`It nests more than ${MAX_DEPTH} tables`);
  const table: LuaTable = new Map();
  function set(key: unknown, member: unknown): void {
    const value = fromJson(member, depth + 1);
    const isPlain = typeof key === "string" || typeof key === "number" || typeof key === "boolean";
    if (isPlain && value !== undefined) table.set(key, value);
  }
  for (const [key, member] of Object.entries(Array.isArray(json) ? { __array: json } : json)) {
    if (key === "__array" && Array.isArray(member)) {
      member.forEach((item, index) => set(index + 1, item));
    } else if (key === "__hash" && Array.isArray(member)) {
      for (let index = 0; index < member.length; index += 2) set(member[index], member[index + 1]);
    } else set(key, member);
  }
  return table;
}

/** Throws `Damage` for what JSON cannot hold. */
export function toJson(value: LuaValue): unknown {
  if (value instanceof Uint8Array) throw new Damage("It holds bytes that are not UTF-8");
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new Damage("It holds a number that is not finite");
  }
  if (!(value instanceof Map)) return value;
  const list = listPart(value).map(toJson);
  if (list.length > 0 && list.length === value.size) return list;
  const members: [string, unknown][] = list.length > 0 ? [["__array", list]] : [];
  const hash: unknown[] = [];
  for (const [key, member] of value) {
    if (typeof key === "number" && Number.isInteger(key) && key >= 1 && key <= list.length) {
      continue;
    }
    const isMember = typeof key === "string" && key !== "__array" && key !== "__hash";
    if (isMember) members.push([key, toJson(member)]);
    else hash.push(toJson(key), toJson(member));
  }
  if (hash.length > 0) members.push(["__hash", hash]);
  return Object.fromEntries(members);
}
