/** The parsers that read from strangers. */

import assert from "node:assert/strict";
import { LONGEST_HANDSHAKE, parseGreeting, parseRequest } from "../../../actors/proxy/socks.ts";
import { type Der, oidOf, readDer } from "../../../router/links/der.ts";
import { parseJid } from "../../../xmpp/jid.ts";
import { parseElement, StreamParser } from "../../../xmpp/parser.ts";
import { parseTokenLogin } from "../../../xmpp/sasl/hashed-token.ts";
import { decodeSasl, encodeSasl } from "../../../xmpp/sasl/mechanism.ts";
import { plainMechanism } from "../../../xmpp/sasl/plain.ts";
import { scramMechanism } from "../../../xmpp/sasl/scram.ts";
import { serialize } from "../../../xmpp/serialize.ts";
import { StreamError } from "../../../xmpp/stream-error.ts";
import { cutAt, header, LIMITS, read } from "../../xmpp/support.ts";
import { bytesOf, survives, type Target } from "./fuzzer.ts";

const STANZAS = [
  `<message to="a@b" xml:lang='en'><body>Gr\xc3\xbc\xc3\x9fe &amp; &#x1F600;</body></message>`,
  `<iq type="get"><q:x xmlns:q="urn:q" q:a="1"><y xmlns=""><![CDATA[<]]></y></q:x></iq>`,
];
const XML_PIECES = [
  ...["<a>", "</a>", "<a/>", "<", ">", "/>", '"', "'", "&", "&#0;", "&#xD800;", "&lt;", "&#13;"],
  ...["<![CDATA[", "]]>", "<!--", "<?", "<!DOCTYPE a>", ' a="1"', ' xmlns:p="u"', "p:", "xml:"],
  ...[' xmlns="http://www.w3.org/XML/1998/namespace"', ' xmlns:p="a}b" p:c=""', "\xf0\x9f"],
];

const stream: Target = {
  samples: [`<?xml version="1.0"?>${header()}${STANZAS.join(" ")}</stream:stream>`],
  pieces: [...XML_PIECES, "</stream:stream>"],
  accepts(input, random) {
    const bytes = bytesOf(input);
    const whole = read([bytes]);
    const cuts = [1, 2, 3].map(() => random.below(bytes.length));
    assert.deepEqual(read(cutAt(bytes, cuts)), whole, "The result depends on how it is split");
    for (const stanza of whole.stanzas) {
      const text = serialize(stanza);
      assert.equal(serialize(parseElement(text)), text);
    }
    return whole.error === undefined;
  },
};

const frames: Target = {
  samples: [...STANZAS, `<open xmlns="urn:ietf:params:xml:ns:xmpp-framing" to="b"/>`],
  pieces: XML_PIECES,
  accepts(input) {
    let count = 0;
    const handler = { open: assert.fail as () => void, close() {}, element: () => count++ };
    const parser = new StreamParser(handler, LIMITS, { framed: true });
    const accepted = survives(() => {
      for (const frame of [input, STANZAS[0]]) {
        parser.write(bytesOf(frame));
        parser.endFrame();
      }
    }, StreamError);
    if (accepted) assert.equal(count, 2);
    return accepted;
  },
};

const addresses: Target = {
  samples: ["Ann@Example.org/Desk 1", "ß@bücher.example/☕", "xn--bcher-kva.example.", "a@[::1]"],
  pieces: [..."@/.。．＠／-[]:İẞﬁΣאا١·\u200d\u0301\u00ad\u3000\u2100", "xn--", "1.2.3.4"],
  accepts(input) {
    const jid = parseJid(input);
    if (!jid) return false;
    assert.deepEqual(parseJid(jid.full), jid, "Preparing it again changes it");
    assert.equal(parseJid(jid.bare)?.full, jid.bare);
    assert.ok(jid.full.isWellFormed() && new TextEncoder().encode(jid.full).length <= 3071);
    return true;
  },
};

const KEY = new Uint8Array(20).toBase64();
const CREDENTIALS = { salt: KEY, iterations: 4096, storedKey: KEY, serverKey: KEY };

/** `|` parts the two messages. No proof is right, so nothing may succeed. */
const scram: Target = {
  samples: [
    `n,,n=ann,r=abc|c=biws,r=abcS,p=${KEY}`,
    `y,a=a=2Cb,n=ann,r=abc,x=1|c=biws,r=a,p=${KEY}`,
  ],
  pieces: [",", "=", "=2C", "=3D", ",x=1", ",m=1", "p=tls-server-end-point", ",p=", "|", "a"],
  async accepts(input) {
    const lookUp = () => Promise.resolve({ jid: "ann@localhost", credentials: CREDENTIALS });
    const mechanism = scramMechanism("SHA-1", lookUp, undefined, "S");
    const kinds = [];
    for (const message of input.split("|", 3)) {
      kinds.push((await mechanism.step(bytesOf(message))).kind);
    }
    assert.ok(!kinds.includes("success"));
    return kinds[0] === "challenge";
  },
};

const plainAndTokens: Target = {
  samples: ["\0ann\0secret", "ann@localhost\0ann\0secret", `ann\0${"p".repeat(32)}`, "AGFubg=="],
  pieces: ["\0", "=", "\xc3\xa9", "\xef\xbb\xbf", "A"],
  async accepts(input) {
    const decoded = decodeSasl(input);
    if (decoded?.length) assert.equal(encodeSasl(decoded), input);
    const bytes = bytesOf(input);
    const token = parseTokenLogin(bytes);
    if (token) assert.equal(token.proof.length, 32);
    const check = (name: string, password: string) =>
      Promise.resolve(name === "ann" && password === "secret" ? { jid: "ann@localhost" } : {});
    const succeeded = (await plainMechanism(check).step(bytes)).kind === "success";
    if (succeeded) assert.ok(new TextDecoder().decode(bytes).endsWith("\0ann\0secret"));
    return succeeded || token !== undefined || decoded !== undefined;
  },
};

const socks: Target = {
  samples: [`\x05\x02\x02\0\x05\x01\0\x03\x28${"0af".repeat(13)}9\0\0`],
  pieces: ["\x05", "\0", "\x01", "\x03", "\x04", "\xff"],
  accepts(input) {
    const bytes = bytesOf(input);
    const greeting = parseGreeting(bytes);
    const last = greeting.kind === "done"
      ? parseRequest(bytes.subarray(greeting.length))
      : greeting;
    if (last.kind === "incomplete") assert.ok(bytes.length < LONGEST_HANDSHAKE);
    if (last.kind === "done") assert.match(last.value as string, /^[0-9a-f]{40}$/i);
    return last.kind === "done";
  },
};

const der: Target = {
  samples: [
    "\x30\x0c\x06\x03\x55\x1d\x11\x04\x05\x30\x03\x82\x01a",
    `\x04\x81\x80${"a".repeat(128)}`,
  ],
  pieces: ["\x30", "\x80", "\x81", "\x84\xff\xff\xff\xff", "\xff", "\0", "\x06\x00", "\x30\x02"],
  accepts: (input) => survives(() => walk(bytesOf(input), 8), RangeError),
};

function walk(bytes: Uint8Array, depth: number): void {
  const values: Der[] = readDer(bytes);
  assert.ok(values.reduce((sum, { content }) => sum + 2 + content.length, 0) <= bytes.length);
  for (const value of values) {
    if (value.tag === 0x06) oidOf(value);
    if (value.tag === 0x30 && depth > 0) walk(value.content, depth - 1);
  }
}

export const wireTargets = { stream, frames, addresses, scram, plainAndTokens, socks, der };
