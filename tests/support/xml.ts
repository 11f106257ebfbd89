/** Reads and prints XML without the server's parser, so that a fault there cannot hide itself. */

import { SaxesParser, type SaxesTagNS } from "saxes";
import { CLIENT_NS, type Element, type XmlNode } from "../../xmpp/element.ts";

export const STREAM_NS = "http://etherx.jabber.org/streams";
const XMLNS_NS = "http://www.w3.org/2000/xmlns/";

/** What a reader finds: the root's start tag, each of its children, and its end tag. */
export interface XmlEvents {
  open(root: Element): void;
  element(element: Element): void;
  close(): void;
}

/** Returns a function that takes the next piece of a document, and throws if it is malformed. */
export function xmlReader(events: XmlEvents): (text: string) => void {
  const parser = new SaxesParser({ xmlns: true });
  const stack: (Element & { children: XmlNode[] })[] = [];
  parser.on("opentag", (tag) => {
    const element = { name: tag.local, ns: tag.uri, attrs: attributesOf(tag), children: [] };
    if (stack.length === 0) events.open(element);
    else if (stack.length > 1) stack.at(-1)!.children.push(element);
    stack.push(element);
  });
  parser.on("closetag", () => {
    const element = stack.pop()!;
    if (stack.length === 1) events.element(element);
    else if (stack.length === 0) events.close();
  });
  const addText = (text: string): void => {
    if (stack.length > 1) stack.at(-1)!.children.push(text);
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  return (text) => void parser.write(text);
}

function attributesOf(tag: SaxesTagNS): Record<string, string> {
  const attrs: Record<string, string> = {};
  for (const { name, prefix, local, uri, value } of Object.values(tag.attributes)) {
    if (uri === XMLNS_NS) continue;
    attrs[prefix === "" || prefix === "xml" ? name : `{${uri}}${local}`] = value;
  }
  return attrs;
}

/** Parses one element as if it stood in a client's stream. */
export function parseXml(source: string): Element {
  return parseInside(`<root xmlns="${CLIENT_NS}" xmlns:stream="${STREAM_NS}">`, source);
}

/** Parses a WebSocket frame, which has to declare all of its namespaces itself. */
export function parseFrame(source: string): Element {
  return parseInside("<root>", source);
}

function parseInside(root: string, source: string): Element {
  const found: Element[] = [];
  const write = xmlReader({ open() {}, close() {}, element: (element) => found.push(element) });
  try {
    write(`${root}${source}</root>`);
  } catch (cause) {
    throw new Error(`Cannot parse ${source}`, { cause });
  }
  if (found.length !== 1) throw new Error(`Expected one element, got ${found.length}: ${source}`);
  return found[0];
}

/** Makes text safe to put between tags or in an attribute. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"'\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An element as XML, for failure messages and for sending built elements. */
export function showXml(element: Element, parentNs: string | undefined = CLIENT_NS): string {
  const ns = element.ns ?? parentNs;
  let tag = ns === parentNs ? element.name : `${element.name} xmlns="${escapeXml(ns)}"`;
  Object.entries(element.attrs).forEach(([key, value], index) => {
    if (value === undefined) return;
    const [, uri, local] = /^\{(.*)\}(.+)$/.exec(key) ?? [];
    const name = uri ? `xmlns:n${index}="${escapeXml(uri)}" n${index}:${local}` : key;
    tag += ` ${name}="${escapeXml(value)}"`;
  });
  const content = element.children
    .map((node) => typeof node === "string" ? escapeXml(node) : showXml(node, ns))
    .join("");
  return content === "" ? `<${tag}/>` : `<${tag}>${content}</${element.name}>`;
}
