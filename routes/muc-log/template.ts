/** The template language of Prosody's `mod_http_muc_log`. */

import { MAX_BLOCK_DEPTH, outerBlocks } from "../../actors/lib/braces.ts";
import { escape } from "./message-markup.ts";

/** The names that a template can use. */
export type Variables = Readonly<Record<string, unknown>>;

/** What `{x|name…}` can apply. */
export type Filters = Readonly<Record<string, (value: unknown) => unknown>>;

/** Text, and the placeholders within it. */
export type Template = readonly (string | Placeholder)[];

interface Placeholder {
  readonly source: string;
  readonly path: readonly string[];
  readonly filters: readonly string[];
  readonly operator: string;
  readonly inner: Template;
}

const HEAD = /^\{([A-Za-z_][\w.]*)((?:\|[A-Za-z_][\w.]*)*)([!?&~#%]?)/;

/** Any text is a template: what is no placeholder stays as it is. */
export function parseTemplate(text: string, depth = 0): Template {
  if (depth === MAX_BLOCK_DEPTH) return [text];
  const parts: (string | Placeholder)[] = [];
  let done = 0;
  for (const [open, close] of outerBlocks(text)) {
    const source = text.slice(open, close + 1);
    const head = HEAD.exec(source);
    if (head) {
      const [whole, name, filters, operator] = head;
      parts.push(text.slice(done, open), {
        source,
        path: name.split("."),
        filters: filters.split("|").slice(1),
        operator,
        inner: parseTemplate(source.slice(whole.length, -1), depth + 1),
      });
      done = close + 1;
    }
  }
  return [...parts, text.slice(done)];
}

export function renderTemplate(template: Template, variables: Variables, filters: Filters): string {
  let output = "";
  for (const part of template) {
    output += typeof part === "string" ? part : renderPlaceholder(part, variables, filters);
  }
  return output;
}

function renderPlaceholder(placeholder: Placeholder, variables: Variables, all: Filters): string {
  const { source, path, filters, operator, inner } = placeholder;
  let value = path.reduce<unknown>(member, variables);
  for (const name of filters) {
    if (value !== undefined && Object.hasOwn(all, name)) value = all[name](value);
  }
  const isTrue = value !== undefined && value !== false;
  const each = (entries: [unknown, unknown][]): string =>
    entries.map(([idx, item]) => renderTemplate(inner, { ...variables, idx, item }, all)).join("");
  switch (operator) {
    case "&":
      return isTrue ? renderTemplate(inner, variables, all) : "";
    case "~":
      return isTrue ? "" : renderTemplate(inner, variables, all);
    case "?":
      return isTrue ? escape(textOf(value)) : renderTemplate(inner, variables, all);
    case "#":
      return Array.isArray(value) ? each(entriesOf(value)) : "";
    case "%":
      return each(entriesOf(value));
    case "!":
      return value === undefined ? source : textOf(value);
    default:
      return value === undefined ? source : escape(textOf(value));
  }
}

function member(value: unknown, name: string): unknown {
  if (typeof value !== "object" || value === null || !Object.hasOwn(value, name)) return undefined;
  return (value as Variables)[name];
}

function entriesOf(value: unknown): [unknown, unknown][] {
  if (Array.isArray(value)) return value.map((item, at) => [at + 1, item]);
  return typeof value === "object" && value !== null ? Object.entries(value) : [];
}

function textOf(value: unknown): string {
  return typeof value === "object" ? "" : String(value);
}
