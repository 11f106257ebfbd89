/** Result set management (XEP-0059). */

import { child, childText, type Element, xml } from "./element.ts";
import { StanzaError } from "./stanza.ts";

/** The namespace of result sets. */
export const RSM_NS = "http://jabber.org/protocol/rsm";

/** The page that a request asks for. */
export interface Paging {
  readonly max?: number;
  readonly after?: string;
  /** The empty string asks for the last page. */
  readonly before?: string;
  readonly index?: number;
}

/** The page that a reply holds. */
export interface Page {
  readonly first?: string;
  readonly last?: string;
  /** The size of the whole result set. */
  readonly count?: number;
  /** The position of `first` in the whole result set. */
  readonly index?: number;
}

/** Reads the `<set/>` in `parent`, if any. Throws a `bad-request` {@link StanzaError}. */
export function readPaging(parent: Element | undefined): Paging | undefined {
  const set = child(parent, "set", RSM_NS);
  if (!set) return undefined;
  return {
    max: readNumber(set, "max"),
    after: childText(set, "after") || undefined,
    before: childText(set, "before"),
    index: readNumber(set, "index"),
  };
}

function readNumber(set: Element, name: string): number | undefined {
  const value = childText(set, name)?.trim();
  if (value === undefined) return undefined;
  if (/^\+?\d+$/.test(value)) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
  throw new StanzaError("bad-request", {
    text: `Cannot page: ${name} must be a whole number from 0, got "${value.slice(0, 40)}"`,
  });
}

/** Builds the `<set/>` of a reply. */
export function buildPage({ first, last, count, index }: Page): Element {
  return xml(
    "set",
    { xmlns: RSM_NS },
    first !== undefined && xml("first", { index }, first),
    last !== undefined && xml("last", {}, last),
    count !== undefined && xml("count", {}, String(count)),
  );
}
