/** The `<body/>` that wraps what goes over BOSH (XEP-0124, XEP-0206). */

import type { IncomingMessage } from "node:http";
import type { AttributeInput, Element } from "../../../xmpp/element.ts";
import { type ParserLimits, StreamParser } from "../../../xmpp/parser.ts";
import { escapeAttribute, serialize } from "../../../xmpp/serialize.ts";
import { STREAM_NS, StreamError } from "../../../xmpp/stream-error.ts";

export const BOSH_NS = "http://jabber.org/protocol/httpbind";
export const XBOSH_NS = "urn:xmpp:xbosh";

/** Clients put all that they have queued in one request. */
const STANZA_LIMITS_PER_BODY = 4;

/** A request, as far as it could be read. */
export interface Body {
  attrs?: Element["attrs"];
  /** Its children as text. One that declares no namespace is taken for a stanza. */
  readonly frames: string[];
  fault?: StreamError;
}

/** Where a request's answer goes: its HTTP response, or the node of a cluster that has that. */
export interface Reply {
  end(text: string): unknown;
  once(event: "close", listener: () => void): unknown;
}

/** Parses a request like a short stream. `limitsFor` is asked again once the attributes are known. */
export async function readBody(
  request: IncomingMessage,
  limitsFor: (sid?: string) => ParserLimits,
): Promise<Body> {
  const body: Body = { frames: [] };
  let isComplete = false;
  let bytes = 0;
  const parser: StreamParser = new StreamParser({
    open({ name, ns, attrs }) {
      if (name !== "body" || ns !== BOSH_NS) throw new StreamError("invalid-namespace");
      body.attrs = attrs;
      parser.limits = limitsFor(attrs.sid);
    },
    element: (element) => body.frames.push(serialize(element, BOSH_NS)),
    close: () => isComplete = true,
  }, limitsFor());
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      parser.write(chunk);
      bytes += chunk.length;
      if (bytes > parser.limits.stanzaBytes * STANZA_LIMITS_PER_BODY) {
        throw new StreamError("policy-violation", "The request is too large");
      }
    }
    if (!isComplete) throw new StreamError("not-well-formed", "The body is not closed");
  } catch (error) {
    if (!(error instanceof StreamError)) throw error;
    body.fault = error;
  }
  return body;
}

/** A response's text. */
export function bodyText(attrs: AttributeInput, content = ""): string {
  const written = Object.entries({ xmlns: BOSH_NS, "xmlns:stream": STREAM_NS, ...attrs })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escapeAttribute(String(value))}"`);
  return `<body${written.join("")}>${content}</body>`;
}

/** A whole number in an attribute, or `undefined`. */
export function countOf(attribute: string | undefined): number | undefined {
  const count = /^\d{1,16}$/.test(attribute ?? "") ? Number(attribute) : NaN;
  return Number.isSafeInteger(count) ? count : undefined;
}
