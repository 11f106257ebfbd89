/** Turns XML text into elements, through saxes. */

import defer * as saxes from "saxes";
import { CLIENT_NS, type Element, type XmlNode } from "./element.ts";
import { declarable, Prefixes, quote } from "./namespaces.ts";
import { unreadable } from "./scanner.ts";
import { XML_NS } from "./serialize.ts";

const SERVER_CONTENT_NAMESPACES = new Set(["jabber:server", "jabber:component:accept"]);
const LONGEST_CAUSE = 100;

interface Attribute {
  readonly name: string;
  readonly value: string;
}

interface OpenElement {
  readonly element: Element & { readonly children: XmlNode[] };
  readonly defaultNs: string;
  readonly prefixMark: number;
  /** Whether this and all its ancestors in the stanza are in the stream's content namespace. */
  readonly inContentNs: boolean;
}

/** A complete top-level piece of the input. */
export type Piece =
  | {
    readonly kind: "header";
    readonly element: Element;
    readonly contentNs: string | undefined;
  }
  | { readonly kind: "element"; readonly element: Element }
  | { readonly kind: "end" };

/** Builds the pieces of a stream, or a document's root. Every method may throw a `StreamError`. */
export class TreeBuilder {
  /** The caller takes these only after `write` returns, as saxes checks an end tag last. */
  readonly pieces: Piece[] = [];
  /**
   * How many characters of namespace names one stanza may refer to. A prefix is written out in
   * full wherever it is used, so without this a small stanza could leave as gigabytes.
   */
  namespaceBudget = Infinity;

  readonly #saxes = new saxes.SaxesParser({
    xmlns: false,
    position: false,
    defaultXMLVersion: "1.0",
    forceXMLVersion: true,
  });
  readonly #prefixes = new Prefixes();
  readonly #open: OpenElement[] = [];
  #attributes: Attribute[] = [];
  #awaitingHeader: boolean;
  #outerNs: string;
  /** The stream's content namespace, if it is one that stands for jabber:client. */
  #aliasNs: string | undefined;
  #namespaceCost = 0;

  constructor(hasHeader: boolean, defaultNs: string) {
    this.#awaitingHeader = hasHeader;
    this.#outerNs = defaultNs;
    this.#saxes.on("attribute", (attribute) => this.#attributes.push(attribute));
    this.#saxes.on("opentag", (tag) => this.#openElement(tag.name));
    this.#saxes.on("closetag", () => this.#closeElement());
    this.#saxes.on("text", (text) => this.#addText(text));
    this.#saxes.on("cdata", (text) => this.#addText(text));
    this.#saxes.on("error", ({ message }) => {
      throw unreadable("not-well-formed", message.slice(0, LONGEST_CAUSE).replace(/\.$/, ""));
    });
  }

  /** What the XML declaration names, if anything. */
  get encoding(): string | undefined {
    return this.#saxes.xmlDecl.encoding;
  }

  /** Parses more text. */
  write(text: string): void {
    this.#saxes.write(text);
  }

  /** Checks that the document is complete, and gets ready for another. */
  endDocument(): void {
    this.#saxes.close();
  }

  #openElement(tagName: string): void {
    const parent = this.#open.at(-1);
    if (!parent) this.#namespaceCost = 0;
    const prefixMark = this.#prefixes.mark;
    const defaultNs = this.#declareNamespaces() ?? parent?.defaultNs ?? this.#outerNs;

    let name = tagName;
    let ns = defaultNs;
    if (tagName.includes(":")) {
      ({ uri: ns, local: name } = this.#prefixes.resolve(tagName));
      this.#charge(ns);
    } else if (ns !== parent?.element.ns) {
      this.#charge(ns);
    }
    const inContentNs = ns === this.#aliasNs && (parent?.inContentNs ?? true);
    if (inContentNs) ns = CLIENT_NS;
    const element = { name, ns, attrs: this.#takeAttributes(), children: [] };

    if (this.#awaitingHeader) return this.#openStream(element, defaultNs);
    parent?.element.children.push(element);
    this.#open.push({ element, defaultNs, prefixMark, inContentNs });
  }

  #openStream(element: Element, contentNs: string): void {
    this.#awaitingHeader = false;
    this.#outerNs = contentNs;
    if (SERVER_CONTENT_NAMESPACES.has(contentNs)) this.#aliasNs = contentNs;
    this.pieces.push({ kind: "header", element, contentNs: contentNs || undefined });
  }

  /** Applies the tag's declarations, and returns its own default namespace if it has one. */
  #declareNamespaces(): string | undefined {
    let defaultNs: string | undefined;
    for (const { name, value } of this.#attributes) {
      if (name === "xmlns") defaultNs = declarable(value);
      else if (name.startsWith("xmlns:")) this.#prefixes.declare(name, value);
    }
    return defaultNs;
  }

  #takeAttributes(): Record<string, string> {
    const attrs: Record<string, string> = {};
    if (this.#attributes.length === 0) return attrs;
    for (const { name, value } of this.#attributes) {
      if (name.includes(":")) {
        if (!name.startsWith("xmlns:")) this.#addPrefixed(attrs, name, value);
      } else if (name === "__proto__") {
        Object.defineProperty(attrs, name, { value, enumerable: true });
      } else if (name !== "xmlns") {
        attrs[name] = value;
      }
    }
    this.#attributes = [];
    return attrs;
  }

  #addPrefixed(attrs: Record<string, string>, name: string, value: string): void {
    const { uri, local } = this.#prefixes.resolve(name);
    if (uri !== XML_NS) this.#charge(uri);
    const key = uri === XML_NS ? name : `{${uri}}${local}`;
    if (Object.hasOwn(attrs, key)) {
      throw unreadable("not-well-formed", `the attribute ${quote(name)} is there twice`);
    }
    attrs[key] = value;
  }

  #charge(uri: string): void {
    this.#namespaceCost += uri.length;
    if (this.#namespaceCost <= this.namespaceBudget) return;
    throw unreadable(
      "policy-violation",
      `a stanza's namespaces may have at most ${this.namespaceBudget} characters when written out`,
    );
  }

  #closeElement(): void {
    const closed = this.#open.pop();
    if (!closed) {
      this.pieces.push({ kind: "end" });
      return;
    }
    this.#prefixes.restore(closed.prefixMark);
    if (this.#open.length === 0) this.pieces.push({ kind: "element", element: closed.element });
  }

  #addText(text: string): void {
    const nodes = this.#open.at(-1)?.element.children;
    if (!nodes || text === "") return;
    const last = nodes.at(-1);
    if (typeof last === "string") nodes[nodes.length - 1] = last + text;
    else nodes.push(text);
  }
}
