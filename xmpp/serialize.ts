/** Writes elements as XML. */

// deno-lint-ignore-file no-control-regex

import { CLIENT_NS, type Element } from "./element.ts";

/** The namespace that the `xml` prefix always has. */
export const XML_NS = "http://www.w3.org/XML/1998/namespace";

const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&apos;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};

// The quick tests also stop at whole surrogate pairs; the Unicode-aware patterns let those pass.
const MAY_NEED_ESCAPE_IN_TEXT = /[&<>\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]/;
const UNSAFE_IN_TEXT = /[&<>\0-\x08\x0b-\x1f\p{Surrogate}\ufffe\uffff]/gu;
const MAY_NEED_ESCAPE_IN_ATTRIBUTE = /[&<>"'\0-\x1f\ud800-\udfff\ufffe\uffff]/;
const UNSAFE_IN_ATTRIBUTE = /[&<>"'\0-\x1f\p{Surrogate}\ufffe\uffff]/gu;

function escapeChar(char: string): string {
  return ESCAPES[char] ?? "\ufffd";
}

/** Escapes character data. What XML cannot carry becomes U+FFFD. */
export function escapeText(text: string): string {
  return MAY_NEED_ESCAPE_IN_TEXT.test(text) ? text.replace(UNSAFE_IN_TEXT, escapeChar) : text;
}

/** Escapes an attribute value for either kind of quote. What XML cannot carry becomes U+FFFD. */
export function escapeAttribute(value: string): string {
  if (!MAY_NEED_ESCAPE_IN_ATTRIBUTE.test(value)) return value;
  return value.replace(UNSAFE_IN_ATTRIBUTE, escapeChar);
}

/**
 * The element as XML, for a place where `parentNs` is the default namespace. Pass `""` for XML
 * that stands alone.
 */
export function serialize(element: Element, parentNs: string = CLIENT_NS): string {
  let { name, ns = parentNs } = element;
  if (ns === XML_NS) {
    // XML forbids declaring this namespace as the default.
    name = `xml:${name}`;
    ns = parentNs;
  }
  let output = ns === parentNs ? `<${name}` : `<${name} xmlns="${escapeAttribute(ns)}"`;
  output += serializeAttributes(element.attrs);
  if (element.children.length === 0) return output + "/>";
  output += ">";
  for (const node of element.children) {
    output += typeof node === "string" ? escapeText(node) : serialize(node, ns);
  }
  return `${output}</${name}>`;
}

function serializeAttributes(attrs: Element["attrs"]): string {
  let output = "";
  let prefixes: Map<string, string> | undefined;
  for (const key in attrs) {
    const value = attrs[key];
    if (value === undefined) continue;
    let name = key;
    if (key[0] === "{") {
      const end = key.lastIndexOf("}");
      const uri = key.slice(1, end);
      prefixes ??= new Map([[XML_NS, "xml"]]);
      if (!prefixes.has(uri)) {
        prefixes.set(uri, `ns${prefixes.size}`);
        output += ` xmlns:${prefixes.get(uri)}="${escapeAttribute(uri)}"`;
      }
      name = `${prefixes.get(uri)}:${key.slice(end + 1)}`;
    }
    output += ` ${name}="${escapeAttribute(value)}"`;
  }
  return output;
}
