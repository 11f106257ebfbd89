/** The verification string of entity capabilities (XEP-0115 §5). */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { children, type Element, text } from "../../xmpp/element.ts";
import { DATA_FORMS_NS } from "../../xmpp/forms.ts";

/** The namespace of `<c/>`. */
export const CAPS_NS = "http://jabber.org/protocol/caps";

const ALGORITHMS = new Set(["sha-1", "sha-224", "sha-256", "sha-384", "sha-512"]);

/**
 * The hash of a disco#info answer. There is none for an unknown algorithm, or for an answer that
 * §5.4 calls ill-formed.
 */
export function capsHash(query: Element, algorithm: string): string | undefined {
  if (!ALGORITHMS.has(algorithm)) return undefined;
  const identities = children(query, "identity").map(({ attrs }) =>
    [attrs.category, attrs.type, attrs["xml:lang"], attrs.name].map((part) => part ?? "")
  );
  const names = identities.sort(byParts).map((parts) => parts.join("/"));
  const features = children(query, "feature").map(({ attrs }) => attrs.var ?? "").sort(byOctets);
  const forms = formParts(query);
  if (!forms || hasRepeats(names) || hasRepeats(features)) return undefined;
  // Unescaped, a "<" inside one part would hash the same as two parts.
  const parts = [...names, ...features, ...forms].map((part) => part.replaceAll("<", "&lt;"));
  const input = parts.map((part) => `${part}<`).join("");
  return createHash(algorithm.replace("-", "")).update(input).digest("base64");
}

function formParts(query: Element): string[] | undefined {
  const forms: string[][] = [];
  for (const form of children(query, "x", DATA_FORMS_NS)) {
    const fields = children(form, "field");
    const typeField = fields.find(({ attrs }) => attrs.var === "FORM_TYPE");
    if (typeField?.attrs.type !== "hidden") continue;
    const types = new Set(valuesOf(typeField));
    if (types.size !== 1) return undefined;
    const others = fields
      .filter((field) => field !== typeField)
      .map((field) => [field.attrs.var ?? "", ...valuesOf(field)]);
    forms.push([...types, ...others.sort(byParts).flat()]);
  }
  return hasRepeats(forms.map(([type]) => type)) ? undefined : forms.sort(byParts).flat();
}

function valuesOf(field: Element): string[] {
  return children(field, "value").map(text).sort(byOctets);
}

function hasRepeats(values: readonly string[]): boolean {
  return new Set(values).size < values.length;
}

function byOctets(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function byParts(a: readonly string[], b: readonly string[]): number {
  const index = a.findIndex((part, at) => part !== b[at]);
  return index < 0 ? a.length - b.length : byOctets(a[index], b[index] ?? "");
}
