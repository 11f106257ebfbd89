/**
 * Well-formed XML that widespread parsers refuse all the same. A client that meets it loses its
 * stream, so one such stanza could empty a room.
 */

import type { Element } from "./element.ts";

/** Parsers built on expat join a namespace to a name with one of these, and refuse it inside. */
const SEPARATOR = /[\t\n\r |}]/;

/**
 * expat knows only the names of XML 1.0's fourth edition. These are its main ranges of letters:
 * Latin, Greek, Cyrillic, Hebrew, Arabic, kana, Han and Hangul.
 */
const LETTERS = "\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u0131\u014a-\u017e\u0391-\u03a1\u03a3-\u03ce" +
  "\u0410-\u044f\u05d0-\u05ea\u0621-\u063a\u0641-\u064a\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5" +
  "\uac00-\ud7a3";
const RARE_IN_NAME = new RegExp(`[^!-~${LETTERS}]`);

/** Why some clients could not read this element, if that is so. */
export function unportablePart(element: Element, parentNs?: string): string | undefined {
  const { name, ns, attrs, children } = element;
  let flaw = flawOfName(name) ?? (ns === parentNs ? undefined : flawOfNamespace(ns));
  for (const key in attrs) flaw ??= flawOfAttribute(key);
  for (const node of children) {
    if (typeof node !== "string") flaw ??= unportablePart(node, ns);
  }
  return flaw;
}

function flawOfAttribute(key: string): string | undefined {
  if (key[0] !== "{") return flawOfName(key);
  const end = key.lastIndexOf("}");
  return flawOfNamespace(key.slice(1, end)) ?? flawOfName(key.slice(end + 1));
}

function flawOfName(name: string): string | undefined {
  if (!RARE_IN_NAME.test(name)) return undefined;
  return "the name of an element or attribute may have only ASCII and common letters";
}

function flawOfNamespace(ns = ""): string | undefined {
  return SEPARATOR.test(ns) ? 'a namespace cannot have white space, "|" or "}"' : undefined;
}
