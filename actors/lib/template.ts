/** Prosody's text templates, without escaping. */

/** What placeholders name; dots descend. */
export type Values = Readonly<Record<string, unknown>>;

const PLACEHOLDER = /^([A-Za-z_][A-Za-z0-9_.]*)(?:(!)|([?&~#%])(.*))?$/s;

/** Fills in the balanced `{…}` blocks. One that names nothing known stays as written. */
export function renderTemplate(template: string, values: Values): string {
  let output = "";
  let done = 0;
  for (let open = template.indexOf("{"); open >= 0;) {
    const close = closingBrace(template, open);
    if (close >= 0) {
      const block = template.slice(open + 1, close);
      output += template.slice(done, open) + (renderBlock(block, values) ?? `{${block}}`);
      done = close + 1;
    }
    open = template.indexOf("{", Math.max(open + 1, done));
  }
  return output + template.slice(done);
}

function closingBrace(template: string, open: number): number {
  for (let at = open, depth = 0; at < template.length; at++) {
    if (template[at] === "{") depth++;
    else if (template[at] === "}" && --depth === 0) return at;
  }
  return -1;
}

function renderBlock(block: string, values: Values): string | undefined {
  const match = PLACEHOLDER.exec(block);
  if (!match) return undefined;
  const [, name, , form, inner] = match;
  const value = name.split(".").reduce<unknown>(member, values);
  const isTrue = value !== undefined && value !== false;
  switch (form) {
    case "?":
      return isTrue ? textOf(value) : renderTemplate(inner, values);
    case "&":
      return isTrue ? renderTemplate(inner, values) : "";
    case "~":
      return isTrue ? "" : renderTemplate(inner, values);
    case "#":
    case "%":
      return entriesOf(value, form === "#")
        .map(([idx, item]) => renderTemplate(inner, { ...values, idx, item })).join("");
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
