/** Stanza paths, such as `body#` and `{jabber:x:oob}x/url#`. */

import { type Element, text } from "../../../xmpp/element.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { ScriptError } from "./syntax.ts";

export interface Path {
  /** It ends in `#` or `@attr`. */
  readonly givesText: boolean;
  find(stanza: Element): Element | string | undefined;
}

interface Segment {
  readonly ns?: string;
  readonly name?: string;
}

const SEGMENT = /(?:\{([^}]*)\})?([^\s{}/#@]*)(\/?)/y;
const ENDING = /^(?:#|@[^\s/#@]+|)$/;

export function compilePath(source: string): Path {
  const segments: Segment[] = [];
  let at = 0;
  for (let more = true; more && at < source.length && !"#@".includes(source[at]);) {
    SEGMENT.lastIndex = at;
    const [whole = "", ns, name, slash] = SEGMENT.exec(source) ?? [];
    segments.push({ ns, name: name || undefined });
    at += whole.length;
    more = slash === "/";
  }
  const ending = source.slice(at);
  if (source === "" || !ENDING.test(ending)) {
    throw new ScriptError(
      `Cannot read path "${source}": expected something like "body#", "@id" or "{namespace}x/item"`,
    );
  }
  const attribute = ending.slice(1);
  return {
    givesText: ending !== "",
    find(stanza) {
      const element = descend(stanza, segments);
      if (!element || ending === "") return element;
      if (ending === "#") return element.children.every(isText) ? text(element) : undefined;
      return Object.hasOwn(element.attrs, attribute) ? element.attrs[attribute] : undefined;
    },
  };
}

/** What a path finds, with an element as XML. */
export function textAt(path: Path, stanza: Element): string | undefined {
  const found = path.find(stanza);
  return typeof found === "object" ? serialize(found) : found;
}

function isText(node: Element | string): node is string {
  return typeof node === "string";
}

function descend(stanza: Element, segments: readonly Segment[]): Element | undefined {
  let parent = stanza;
  for (const { ns = parent.ns, name } of segments) {
    const found = parent.children.find((node): node is Element =>
      !isText(node) && node.ns === ns && (name === undefined || node.name === name)
    );
    if (!found) return undefined;
    parent = found;
  }
  return parent;
}
