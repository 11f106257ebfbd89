/** Which messages become pastes, and what is left of them. */

import {
  children,
  type Element,
  text,
  withChildren,
  withoutChildren,
  xml,
} from "../../xmpp/element.ts";
import type { RewriteThresholds } from "../rooms/messages.ts";
import type { PastebinOptions } from "./options.ts";

const XHTML_IM_NS = "http://jabber.org/protocol/xhtml-im";
const XHTML_NS = "http://www.w3.org/1999/xhtml";

const encoder = new TextEncoder();

/** The text of a paste. */
export interface Excerpt {
  readonly text: string;
  readonly lang?: string;
}

/** What a room checks before it asks. It counts UTF-16 units, so it may ask needlessly. */
export function thresholdsOf(options: PastebinOptions): RewriteThresholds {
  return {
    length: options.pastebin_threshold,
    newlines: options.pastebin_line_threshold,
    prefix: prefixOf(options),
  };
}

/** What to paste of a message, if anything. */
export function excerptOf(message: Element, options: PastebinOptions): Excerpt | undefined {
  const { pastebin_ignore: ignored, pastebin_threshold: maxLength } = options;
  const prefix = prefixOf(options);
  const bodies = children(message, "body");
  if (ignored && bodies.some((body) => text(body).includes(ignored))) return undefined;
  for (const body of bodies) {
    const whole = text(body);
    const lang = body.attrs["xml:lang"];
    if (prefix && whole.startsWith(prefix)) return { text: whole.slice(prefix.length), lang };
    const isLong = whole.length > maxLength && [...whole].length > maxLength;
    if (isLong || lineCount(whole) > options.pastebin_line_threshold) return { text: whole, lang };
  }
  return undefined;
}

/** The message with a summary and a link in place of its text. */
export function shortened(
  message: Element,
  excerpt: Excerpt,
  url: string,
  options: PastebinOptions,
): Element {
  const { pastebin_html_preview: withPreview } = options;
  const summary = summaryOf(excerpt.text, options.pastebin_summary_length);
  const rest = withoutChildren(
    message,
    ({ name, ns }) =>
      (name === "body" && ns === message.ns) ||
      (withPreview && name === "html" && ns === XHTML_IM_NS),
  );
  return withChildren(
    rest,
    xml("body", { "xml:lang": excerpt.lang }, `${summary}\n${url}`),
    xml("query", { xmlns: "jabber:iq:oob" }, xml("url", {}, url)),
    withPreview && preview(summary, url, lineCount(excerpt.text)),
  );
}

/** "1 line", "2 lines" and so on. */
export function linesLabel(count: number): string {
  return count === 1 ? "1 line" : `${count} lines`;
}

function prefixOf({ pastebin_trigger: trigger }: PastebinOptions): string | undefined {
  if (!trigger) return undefined;
  return trigger.endsWith(" ") ? trigger : `${trigger} `;
}

function lineCount(whole: string): number {
  return whole.split("\n").length;
}

/** `encodeInto` stops before a character that does not fit. */
function summaryOf(whole: string, maxBytes: number): string {
  const room = new Uint8Array(Math.min(maxBytes, whole.length * 3));
  const start = whole.slice(0, encoder.encodeInto(whole, room).read);
  return start.split("\n").map((line) => line.trim()).find((line) => line !== "") ?? "";
}

function preview(summary: string, url: string, lines: number): Element {
  const action = /[,:]$/.test(summary) ? "view paste" : "view rest of paste";
  return xml(
    "html",
    { xmlns: XHTML_IM_NS },
    xml(
      "body",
      { xmlns: XHTML_NS },
      xml("p", {}, `${summary} `),
      xml("a", { href: url }, `[${action} (${linesLabel(lines)})]`),
    ),
  );
}
