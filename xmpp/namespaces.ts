/**
 * Namespaces in XML 1.0. saxes can do this too, but it walks all open elements for each name and
 * trims namespace names.
 */

import { unreadable } from "./scanner.ts";
import { XML_NS } from "./serialize.ts";

const XMLNS_NS = "http://www.w3.org/2000/xmlns/";
const SWEEP_AFTER = 16;

// saxes has checked that the whole is an XML name; each side of the colon must be one too.
const QUALIFIED_NAME = /^[^:]+:[^\u0300-\u036f:\d.\u00b7\u203f\u2040-][^:]*$/;

/** The prefixes in scope. */
export class Prefixes {
  #bound = new Map<string, string | undefined>();
  #undone = 0;
  readonly #shadowed: { prefix: string; uri: string | undefined }[] = [];

  /** A point for {@link restore} to go back to. */
  get mark(): number {
    return this.#shadowed.length;
  }

  /** Applies an `xmlns:prefix` attribute. */
  declare(attribute: string, uri: string): void {
    const prefix = attribute.slice(colonOf(attribute) + 1);
    if (prefix === "xml" && uri === XML_NS) return;
    if (prefix === "xml" || prefix === "xmlns" || uri === "") {
      throw unreadable("not-well-formed", `the prefix ${quote(prefix)} cannot be ${quote(uri)}`);
    }
    this.#shadowed.push({ prefix, uri: this.#bound.get(prefix) });
    this.#bound.set(prefix, declarable(uri));
  }

  /** Undoes the declarations made since `mark`. */
  restore(mark: number): void {
    while (this.#shadowed.length > mark) {
      const { prefix, uri } = this.#shadowed.pop()!;
      this.#bound.set(prefix, uri);
      this.#undone++;
    }
    // Swept in bulk: in V8, deleting and adding one key of a large map again and again is quadratic.
    if (this.#undone > Math.max(SWEEP_AFTER, this.#bound.size / 2)) {
      this.#bound = new Map([...this.#bound].filter(([, uri]) => uri !== undefined));
      this.#undone = 0;
    }
  }

  /** The namespace and local part of a name with a colon. */
  resolve(name: string): { uri: string; local: string } {
    const colon = colonOf(name);
    const prefix = name.slice(0, colon);
    const uri = prefix === "xml" ? XML_NS : this.#bound.get(prefix);
    if (uri === undefined) {
      throw unreadable("not-well-formed", `the prefix ${quote(prefix)} is not declared`);
    }
    return { uri, local: name.slice(colon + 1) };
  }
}

/** Returns the namespace, unless it is one of the two that no document may declare. */
export function declarable(uri: string): string {
  if (uri !== XML_NS && uri !== XMLNS_NS) return uri;
  throw unreadable("not-well-formed", `the namespace ${quote(uri)} is reserved`);
}

function colonOf(name: string): number {
  if (QUALIFIED_NAME.test(name)) return name.indexOf(":");
  throw unreadable("not-well-formed", `${quote(name)} is not a qualified name`);
}

/** Quotes the start of a peer's text for an error message. */
export function quote(text: string): string {
  return `"${text.slice(0, 60)}"`;
}
