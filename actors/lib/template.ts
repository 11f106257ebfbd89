/** Prosody's text templates, without escaping. */

import { MAX_BLOCK_DEPTH, outerBlocks } from "./braces.ts";

/** What placeholders name; dots descend. */
export type Values = Readonly<Record<string, unknown>>;

const PLACEHOLDER = /^([A-Za-z_][A-Za-z0-9_.]*)(?:(!)|([?&~#%])(.*))?$/s;

/** Fills in the balanced `{…}` blocks. One that names nothing known stays as written. */
export function renderTemplate(template: string, values: Values, depth = 0): string {
  if (depth === MAX_BLOCK_DEPTH) return template;
  let output = "";
  let done = 0;
  for (const [open, close] of outerBlocks(template)) {
    const block = template.slice(open + 1, close);
    output += template.slice(done, open) + (renderBlock(block, values, depth + 1) ?? `{${block}}`);
    done = close + 1;
  }
  return output + template.slice(done);
}

function renderBlock(block: string, values: Values, depth: number): string | undefined {
  const match = PLACEHOLDER.exec(block);
  if (!match) return undefined;
  const [, name, , form, inner] = match;
  const value = name.split(".").reduce<unknown>(member, values);
  const isTrue = value !== undefined && value !== false;
  switch (form) {
    case "?":
      return isTrue ? textOf(value) : renderTemplate(inner, values, depth);
    case "&":
      return isTrue ? renderTemplate(inner, values, depth) : "";
    case "~":
      return isTrue ? "" : renderTemplate(inner, values, depth);
    case "#":
    case "%":
      return entriesOf(value, form === "#")
        .map(([idx, item]) => renderTemplate(inner, { ...values, idx, item }, depth)).join("");
    default:
      return textOf(value);
  }
}

function member(parent: unknown, name: string): unknown {
  return isObject(parent) && Object.hasOwn(parent, name) ? parent[name] : undefined;
}

function entriesOf(value: unknown, asList: boolean): [string | number, unknown][] {
  if (Array.isArray(value)) return value.map((item, index) => [index + 1, item]);
  return !asList && isObject(value) ? Object.entries(value) : [];
}

function textOf(value: unknown): string | undefined {
  return value === undefined || isObject(value) ? undefined : String(value);
}

function isObject(value: unknown): value is Values {
  return typeof value === "object" && value !== null;
}
