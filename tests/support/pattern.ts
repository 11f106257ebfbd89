/**
 * Patterns are XML. An element matches if it has the pattern's name, namespace, attributes, text
 * and children, in any order; it may have more. `*` stands for any attribute value or text.
 */

import { AssertionError } from "node:assert";
import { type Element, elements, text } from "../../xmpp/element.ts";
import { parseXml, showXml } from "./xml.ts";

/** As an attribute's value in a pattern: the attribute must not be there. */
export const ABSENT = "(absent)";

/** XML, or a test for what XML cannot say. */
export type Pattern = string | ((element: Element) => boolean);

/** A pattern as a function. Without a pattern, everything matches. */
export function matcherOf(pattern?: Pattern): (element: Element) => boolean {
  if (pattern === undefined) return () => true;
  if (typeof pattern === "function") return pattern;
  const wanted = parseXml(pattern);
  return (element) => contains(element, wanted);
}

/** Whether `element` matches. */
export function matches(element: Element | undefined, pattern: Pattern): boolean {
  return element !== undefined && matcherOf(pattern)(element);
}

/** Fails, showing both, unless `element` matches. */
export function assertMatches(element: Element | undefined, pattern: Pattern): void {
  if (matches(element, pattern)) return;
  const got = element ? showXml(element) : "nothing";
  throw new AssertionError({ message: `Expected\n  ${pattern}\nbut got\n  ${got}` });
}

function contains(actual: Element, wanted: Element): boolean {
  return actual.name === wanted.name && actual.ns === wanted.ns &&
    Object.entries(wanted.attrs).every(([name, value]) => valueFits(actual.attrs[name], value)) &&
    textFits(actual, wanted) && pairUp(elements(actual), elements(wanted));
}

function valueFits(actual: string | undefined, wanted: string | undefined): boolean {
  if (wanted === ABSENT) return actual === undefined;
  return wanted === "*" ? actual !== undefined : actual === wanted;
}

function textFits(actual: Element, wanted: Element): boolean {
  const expected = text(wanted);
  if (expected.trim() === "") return true;
  if (expected === "*") return text(actual) !== "";
  const isLaidOut = elements(wanted).length > 0;
  return isLaidOut ? text(actual).trim() === expected.trim() : text(actual) === expected;
}

/** Each wanted child needs an actual child of its own. */
function pairUp(actual: Element[], wanted: Element[]): boolean {
  if (wanted.length === 0) return true;
  const [first, ...rest] = wanted;
  return actual.some((candidate, index) =>
    contains(candidate, first) && pairUp(actual.toSpliced(index, 1), rest)
  );
}
