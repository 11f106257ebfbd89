/** Reads stanzas that stand in a text without a stream header. */

import { messageOf, OperatorError } from "../../actors/contract/mod.ts";
import { CLIENT_NS, type Element } from "../../xmpp/element.ts";
import { StreamParser } from "../../xmpp/parser.ts";
import { decodeTextFile, TextFileError } from "../../xmpp/text-file.ts";

const HEADER =
  `<stream:stream xmlns="${CLIENT_NS}" xmlns:stream="http://etherx.jabber.org/streams">`;
const FOOTER = "</stream:stream>";
const LIMITS = { stanzaBytes: 16 * 1024 * 1024, depth: 256, attributes: 1000 };

/** All lines of stdin. */
export async function readLines(): Promise<string[]> {
  const bytes = await new Response(Deno.stdin.readable).bytes();
  try {
    const text = decodeTextFile(bytes).replace(/^<\?xml [^>\n]*>/, "");
    return text === "" ? [] : text.replace(/\n$/, "").split("\n");
  } catch (error) {
    if (!(error instanceof TextFileError)) throw error;
    throw new OperatorError(`** stdin:${error.line}: ${error.message}`);
  }
}

/** Each stanza with the line on which it ends. Throws an `OperatorError` on reaching bad XML. */
export function* stanzasIn(lines: readonly string[]): Generator<{ stanza: Element; line: number }> {
  const encoder = new TextEncoder();
  const read: Element[] = [];
  let closed = false;
  const parser = new StreamParser({
    open() {},
    element: (stanza) => read.push(stanza),
    close: () => closed = true,
  }, LIMITS);
  parser.write(encoder.encode(HEADER));

  for (const [index, text] of [...lines, FOOTER].entries()) {
    const isFooter = index === lines.length;
    const line = isFooter ? index : index + 1;
    let fault: string | undefined;
    try {
      parser.write(encoder.encode(`${text}\n`));
    } catch (error) {
      fault = messageOf(error);
    }
    for (const stanza of read.splice(0)) yield { stanza, line };
    if (isFooter && !closed) fault = "the input ends inside a stanza";
    if (closed && !isFooter) fault = "only stanzas may stand in the input";
    if (fault) throw new OperatorError(`** stdin:${line}: Cannot read the XML: ${fault}`);
  }
}
