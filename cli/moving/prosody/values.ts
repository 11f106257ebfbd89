/** Typed views of Lua values, and Prosody's form of XML elements. */

import { CLIENT_NS, type Element } from "../../../xmpp/element.ts";
import { parseElement } from "../../../xmpp/parser.ts";
import { serialize, XML_NS } from "../../../xmpp/serialize.ts";
import { Damage, required } from "../items.ts";
import type { LuaKey, LuaTable, LuaValue } from "./lua-data.ts";

type Maybe = LuaValue | undefined;

const NAME = /^[\p{L}_][\p{L}\p{N}\p{M}_.·-]*$/u;
const PLAIN_NAME = /^[A-Za-z_][\w.-]*$/;

export function asTable(value: Maybe): LuaTable | undefined {
  return value instanceof Map ? value : undefined;
}

export function asText(value: Maybe): string | undefined {
  if (value instanceof Uint8Array) return new TextDecoder().decode(value);
  return typeof value === "string" ? value : undefined;
}

export function asNumber(value: Maybe): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

/** Unix seconds as whole milliseconds. */
export function asTime(value: Maybe): number | undefined {
  const seconds = asNumber(value);
  // Through microseconds, since a fraction such as .123 is stored as .12299…
  return seconds === undefined ? undefined : Math.floor(Math.round(seconds * 1e6) / 1000);
}

/** Lua's idea of truth. */
export function isSet(value: Maybe): boolean {
  return value !== undefined && value !== false;
}

export function field(value: Maybe, key: LuaKey): Maybe {
  return asTable(value)?.get(key);
}

/** The entries that have text for a key. */
export function named(value: Maybe): [string, LuaValue][] {
  return [...asTable(value) ?? []].filter((entry): entry is [string, LuaValue] =>
    typeof entry[0] === "string"
  );
}

export function listPart(value: Maybe): LuaValue[] {
  const list: LuaValue[] = [];
  for (let item = field(value, 1); item !== undefined; item = field(value, list.length + 1)) {
    list.push(item);
  }
  return list;
}

/** A table of the fields that have a value. */
export function tableOf(fields: Readonly<Record<string, Maybe>>): LuaTable {
  return new Map(
    Object.entries(fields).filter((entry): entry is [string, LuaValue] => entry[1] !== undefined),
  );
}

export function toElement(value: Maybe, parentNs = CLIENT_NS): Element {
  const attr = field(value, "attr");
  const ns = asText(field(attr, "xmlns")) ?? parentNs;
  const attrs = named(attr)
    .filter(([key]) => key !== "xmlns" && !key.startsWith("xmlns:"))
    .map(([key, text]) => [attributeName(key), asText(text) ?? String(text)]);
  return {
    name: checkedName(required(asText(field(value, "name")), "XML element")),
    ns,
    attrs: Object.fromEntries(attrs),
    children: listPart(value).map((node) => asText(node) ?? toElement(node, ns)),
  };
}

/** An element as XML that stands alone. */
export function toXml(value: Maybe): string {
  return serialize(toElement(value), "");
}

export function fromElement({ name, ns, attrs, children }: Element): LuaTable {
  const attr = tableOf({ xmlns: ns || undefined });
  for (const [key, text] of Object.entries(attrs)) {
    if (text !== undefined) attr.set(key.replace(/^\{(.*)\}/s, "$1\x01"), text);
  }
  const table = tableOf({ name, attr });
  for (const [index, node] of children.entries()) {
    table.set(index + 1, typeof node === "string" ? node : fromElement(node));
  }
  return table;
}

export function fromXml(text: string): LuaTable {
  try {
    return fromElement(parseElement(text, ""));
  } catch {
    throw new Damage("It is not well-formed XML");
  }
}

function attributeName(key: string): string {
  if (key.startsWith("xml:")) return `xml:${checkedName(key.slice("xml:".length))}`;
  const split = Math.max(key.lastIndexOf("\x01"), key.lastIndexOf("|"));
  const name = checkedName(key.slice(split + 1));
  if (split <= 0) return name;
  const ns = key.slice(0, split);
  return ns === XML_NS ? `xml:${name}` : `{${ns}}${name}`;
}

/** A stored name that XML cannot carry would break the stream of whoever is sent it. */
function checkedName(name: string): string {
  if (PLAIN_NAME.test(name)) return name;
  if (!NAME.test(name)) throw new Damage("It has a name that XML does not allow");
  fromXml(`<${name}/>`);
  return name;
}
