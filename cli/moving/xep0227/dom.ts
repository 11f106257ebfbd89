/** Parses XML with xmldom. */

import { DOMParser, type Element as DomElement } from "@xmldom/xmldom";
import type { Element, XmlNode } from "../../../xmpp/element.ts";
import { XML_NS } from "../../../xmpp/serialize.ts";
import { Damage, required } from "../items.ts";

const MAX_DEPTH = 300;
const XMLNS_NS = "http://www.w3.org/2000/xmlns/";

const parser = new DOMParser({
  locator: false,
  // The default is XML 1.1's, which would turn U+0085 and U+2028 in messages into line feeds.
  normalizeLineEndings: (source) => source.replace(/\r\n?/g, "\n"),
  onError(level, message): void {
    if (level !== "warning" || !message.includes("replacement character")) throw new Error(message);
  },
});

export function parseDocument(text: string): Element {
  let root: DomElement | null;
  try {
    root = parser.parseFromString(text, "text/xml").documentElement;
  } catch {
    throw new Damage("It is not well-formed XML");
  }
  return convert(required(root ?? undefined, "root element"), 0);
}

function convert(node: DomElement, depth: number): Element {
  if (depth > MAX_DEPTH) throw new Damage(`It nests more than ${MAX_DEPTH} elements`);
  const attrs: [string, string][] = [];
  for (const { namespaceURI: ns, localName, name, value } of node.attributes) {
    if (ns === XMLNS_NS) continue;
    attrs.push([ns && ns !== XML_NS ? `{${ns}}${localName}` : name, value]);
  }
  const children: XmlNode[] = [];
  for (let inner = node.firstChild; inner; inner = inner.nextSibling) {
    const isText = inner.nodeType === node.TEXT_NODE || inner.nodeType === node.CDATA_SECTION_NODE;
    if (isText) children.push(inner.nodeValue ?? "");
    if (inner.nodeType === node.ELEMENT_NODE) {
      children.push(convert(inner as DomElement, depth + 1));
    }
  }
  const name = node.localName ?? node.tagName;
  return { name, ns: node.namespaceURI ?? "", attrs: Object.fromEntries(attrs), children };
}
