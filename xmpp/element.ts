/**
 * XML elements as plain, immutable data, so that they cross worker boundaries unchanged.
 *
 * Prefixes are gone after parsing: an element carries its namespace, and a namespaced attribute is
 * keyed `{uri}name`. `xml:lang` and the other `xml:` attributes keep their literal names.
 */

/** The namespace of every stanza inside the server, whichever stream it came from. */
export const CLIENT_NS = "jabber:client";

/** An XML element. */
export interface Element {
  readonly name: string;
  /** Absent only on a built element that has not been given a parent yet. */
  readonly ns?: string;
  readonly attrs: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlNode[];
}

/** A child of an element. */
export type XmlNode = Element | string;

/** What {@link xml} takes as attributes. `xmlns` sets the namespace; `undefined` is left out. */
export type AttributeInput = Readonly<Record<string, string | number | undefined>>;

/** What {@link xml} takes as children. Lists are flattened; `undefined` and `false` are left out. */
export type ChildInput = XmlNode | undefined | false | readonly ChildInput[];

const STANZA_NAMES = new Set(["message", "presence", "iq"]);

/**
 * Builds an element. Without `xmlns` it takes the namespace of the parent it is put in, except
 * that `message`, `presence` and `iq` are stanzas.
 *
 * @example xml("message", { to: "ann@example.org" }, xml("body", {}, "Hello"))
 */
export function xml(name: string, input: AttributeInput = {}, ...content: ChildInput[]): Element {
  const attrs: Record<string, string> = {};
  let ns = STANZA_NAMES.has(name) ? CLIENT_NS : undefined;
  for (const key in input) {
    const value = input[key];
    if (value === undefined) continue;
    if (key === "xmlns") ns = String(value);
    else attrs[key] = String(value);
  }
  return { name, ns, attrs, children: adopt([], content, ns) };
}

function adopt(nodes: XmlNode[], content: readonly ChildInput[], ns?: string): XmlNode[] {
  for (const item of content) {
    if (item === undefined || item === false || item === "") continue;
    if (typeof item === "string") nodes.push(item);
    else if (isList(item)) adopt(nodes, item, ns);
    else if (item.ns !== undefined || ns === undefined) nodes.push(item);
    else nodes.push({ ...item, ns, children: adopt([], item.children, ns) });
  }
  return nodes;
}

function isList(item: Element | readonly ChildInput[]): item is readonly ChildInput[] {
  return Array.isArray(item);
}

/** The first child with this name, in `ns` or else in the parent's namespace. */
export function child(parent: Element | undefined, name: string, ns?: string): Element | undefined {
  if (!parent) return undefined;
  const wanted = ns ?? parent.ns;
  for (const node of parent.children) {
    if (typeof node !== "string" && node.name === name && node.ns === wanted) return node;
  }
  return undefined;
}

/** Every child with this name, in `ns` or else in the parent's namespace. */
export function children(parent: Element | undefined, name: string, ns?: string): Element[] {
  const wanted = ns ?? parent?.ns;
  return elements(parent).filter((node) => node.name === name && node.ns === wanted);
}

/** The children that are elements. */
export function elements(parent: Element | undefined): Element[] {
  return parent?.children.filter((node) => typeof node !== "string") ?? [];
}

/** The element's own text, without that of its child elements. */
export function text(element: Element): string {
  let result = "";
  for (const node of element.children) {
    if (typeof node === "string") result += node;
  }
  return result;
}

/** The text of {@link child}, or `undefined` if there is no such child. */
export function childText(
  parent: Element | undefined,
  name: string,
  ns?: string,
): string | undefined {
  const found = child(parent, name, ns);
  return found && text(found);
}

/** A copy with these attributes set; `undefined` removes one. */
export function withAttrs(element: Element, changes: AttributeInput): Element {
  const attrs: Record<string, string | undefined> = {};
  for (const key in element.attrs) {
    if (!Object.hasOwn(changes, key)) attrs[key] = element.attrs[key];
  }
  for (const key in changes) {
    const value = changes[key];
    if (value !== undefined) attrs[key] = String(value);
  }
  return { name: element.name, ns: element.ns, attrs, children: element.children };
}

/** A copy with more children at the end. */
export function withChildren(element: Element, ...content: ChildInput[]): Element {
  return { ...element, children: adopt([...element.children], content, element.ns) };
}

/** A copy without the child elements that `unwanted` picks, or the element itself if none. */
export function withoutChildren(element: Element, unwanted: (node: Element) => boolean): Element {
  const kept = element.children.filter((node) => typeof node === "string" || !unwanted(node));
  return kept.length === element.children.length ? element : { ...element, children: kept };
}
