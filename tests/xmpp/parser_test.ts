import assert from "node:assert/strict";
import { child, type Element, text } from "../../xmpp/element.ts";
import { parseElement, StreamParser } from "../../xmpp/parser.ts";
import { unportablePart } from "../../xmpp/portable.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { STREAM_NS } from "../../xmpp/stream-error.ts";
import { byteByByte, header, LIMITS, read, utf8 } from "./support.ts";

/** Reads the input at once and a byte at a time, which must come to the same. */
function readBothWays(bytes: Uint8Array, limits = LIMITS) {
  const whole = read([bytes], limits);
  assert.deepEqual(read(byteByByte(bytes), limits), whole);
  return whole;
}

function relayed(stanza: string, streamHeader = header()) {
  const { stanzas, error } = readBothWays(utf8(streamHeader, stanza));
  assert.equal(error, undefined);
  return stanzas.map((element) => serialize(element)).join("");
}

function collector(options = {}, onElement = (_: StreamParser) => {}) {
  const elements: Element[] = [];
  const element = (stanza: Element) => {
    elements.push(stanza);
    onElement(parser);
  };
  const parser = new StreamParser({ open() {}, close() {}, element }, LIMITS, options);
  return { parser, elements };
}

Deno.test("a stream has a header, stanzas and an end, after which nothing counts", () => {
  const result = readBothWays(utf8(
    `\n<?xml version='1.0' encoding='utf-8'?>\n`,
    header("jabber:client", ` to="a.example" xml:lang="de"`),
    ` <presence/>\r\n<iq></iq ></stream:stream><message/><!--`,
  ));
  assert.equal(result.header?.ns, STREAM_NS);
  assert.deepEqual(result.header?.attrs, { to: "a.example", "xml:lang": "de" });
  assert.equal(result.contentNs, "jabber:client");
  assert.deepEqual(result.stanzas.map((stanza) => stanza.name), ["presence", "iq"]);
  assert.deepEqual([result.closed, result.error], [true, undefined]);
});

Deno.test("a stanza leaves meaning what it meant", () => {
  const unchanged = [
    `<message><x xmlns=""><y/></x></message>`,
    `<message a="&#9;&#10;&#13;"><body>&#13;\n\té€😀\ufeff</body></message>`,
    `<message><x xmlns=" padded "/><xml:odd><y/></xml:odd></message>`,
    `<message __proto__="a" constructor="b"/>`,
  ];
  for (const stanza of unchanged) assert.equal(relayed(stanza), stanza);
  assert.equal(
    relayed(`<message h:a="1"><h:x><body/></h:x></message>`, header(undefined, ` xmlns:h="urn:h"`)),
    `<message xmlns:ns1="urn:h" ns1:a="1"><x xmlns="urn:h"><body xmlns="jabber:client"/></x></message>`,
  );
  assert.equal(
    relayed(`<a b='>/"\r\n'>1\r\n<![CDATA[<!-- &x; <?y ]] ]]]>2</a>`),
    `<a b="&gt;/&quot; ">1\n&lt;!-- &amp;x; &lt;?y ]] ]2</a>`,
  );
});

Deno.test("server and component stanzas arrive as jabber:client, but what they quote does not", () => {
  for (const ns of ["jabber:server", "jabber:component:accept"]) {
    const stanza = `<message><body/><f xmlns="urn:f"><message xmlns="${ns}"/></f></message>`;
    assert.equal(relayed(stanza, header(ns)), stanza);
    assert.equal(relayed(`<iq xmlns="${ns}"/>`), `<iq xmlns="${ns}"/>`);
  }
});

// Each input ends at the first byte that shows the fault.
const FAULTS: Record<string, (string | number[])[]> = {
  "restricted-xml": ["<!-", "<a><!-", "<!D", "<?", "<a><?", "<a>&nbsp;", "<a b='&x;"],
  "bad-format": ["x", "&", "<![CDATA["],
  "not-well-formed": [
    "<a></b>",
    "</a>",
    "<a>AT&T ",
    "<a>&#0;",
    "<a>&#xD800;",
    "<a>&#1 ",
    "<a>\x01",
    "<a>\uffff",
    "<a>]]>",
    "<a b='<",
    "<a b=1",
    "<a b='' b=''>",
    "<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''>",
    "<p:a>",
    "<a p:b=''>",
    "<a><b xmlns:p='u'/><p:c>",
    "<p:1 xmlns:p='u'>",
    "<p:a:b xmlns:p='u'>",
    "<a xmlns:p=''>",
    "<a xmlns:xml='u'>",
    "<a xmlns='http://www.w3.org/2000/xmlns/'>",
  ],
  "unsupported-encoding": [
    [0xff],
    [0xc0],
    [0x80],
    [0xc3, 0x3c],
    [0xe0, 0x9f],
    [0xed, 0xa0],
    [0xf0, 0x8f],
    [0xf4, 0x90],
  ],
  "policy-violation": [
    "<a>".repeat(16) + "<a",
    `<a ${Array.from({ length: 16 }, (_, index) => `a${index}=""`).join(" ")} b="`,
    `<a xmlns:p="${"u".repeat(5000)}">${"<p:b/>".repeat(4)}`,
  ],
};

for (const [condition, inputs] of Object.entries(FAULTS)) {
  Deno.test(`${condition} comes at once, after the stanzas before it`, () => {
    for (const input of inputs) {
      const start = typeof input === "string" ? "" : "<a>";
      const { error, stanzas } = readBothWays(utf8(header(), "<presence/>", start, input));
      assert.deepEqual([input, error, stanzas.length], [input, condition, 1]);
    }
  });
}

Deno.test("faults before the header", () => {
  const cases: [string | number[], string][] = [
    ["<!DOCTYPE", "restricted-xml"],
    ["<?xml-", "restricted-xml"],
    [`<?xml version="1.0"?><?`, "restricted-xml"],
    [`<?xml version="1.0" encoding="ISO-8859-1"?>`, "unsupported-encoding"],
    [[0xff, 0xfe], "unsupported-encoding"],
    [[0x3c, 0], "unsupported-encoding"],
    ["GET / HTTP/1.1", "not-well-formed"],
    [`<?xml version="1.1"?>${header()}<a>&#1;`, "not-well-formed"],
    [`<stream a="${"x".repeat(10_000)}`, "policy-violation"],
  ];
  for (const [input, condition] of cases) assert.equal(readBothWays(utf8(input)).error, condition);
});

Deno.test("limits are exact, sizes are in bytes, and keepalives are free", () => {
  const limits = { stanzaBytes: 107, depth: 2, attributes: 2 };
  const full = `<a>${"😀".repeat(25)}</a>`;
  const idle = " ".repeat(500);
  const fitting = readBothWays(
    utf8(header(), idle, full, idle, full, `<a><b c="" d=""/></a>`),
    limits,
  );
  assert.deepEqual([fitting.stanzas.length, fitting.error], [3, undefined]);
  const over = readBothWays(utf8(header(), full.replace("<a>", "<a>x")), limits);
  assert.deepEqual([over.stanzas.length, over.error], [0, "policy-violation"]);
});

Deno.test("a handler can change the limits for the next stanza of the same read", () => {
  const { parser, elements } = collector(
    {},
    (self) => self.limits = { ...LIMITS, stanzaBytes: 1e5 },
  );
  parser.write(utf8(header(), "<auth/>", `<a>${"x".repeat(20_000)}</a>`));
  assert.equal(text(elements[1]).length, 20_000);
});

Deno.test("nothing is read after stop or after a fault", () => {
  const stopped = collector({}, (self) => self.stop());
  stopped.parser.write(utf8(header(), "<starttls/><injected/>", [0xff]));
  stopped.parser.write(utf8("<later/>"));
  assert.deepEqual(stopped.elements.map((element) => element.name), ["starttls"]);

  const failed = collector();
  assert.throws(() => failed.parser.write(utf8(header(), "<a></b>")));
  failed.parser.write(utf8("<later/>"));
  assert.deepEqual(failed.elements, []);
});

Deno.test("the caller may reuse its buffer in the middle of a character", () => {
  const { parser, elements } = collector();
  const buffer = new Uint8Array(1);
  for (buffer[0] of utf8(header(), "<a>€😀</a>")) parser.write(buffer);
  assert.equal(text(elements[0]), "€😀");
});

Deno.test("a frame holds exactly one element, and lends the next no prefix", () => {
  const { parser, elements } = collector({ framed: true });
  for (const frame of [`<open xmlns="urn:o"/>`, `<?xml version="1.0"?>\n<iq xmlns:p="u"/>\n`]) {
    parser.write(utf8(frame));
    parser.endFrame();
  }
  assert.deepEqual(elements.map((element) => element.ns), ["urn:o", "jabber:client"]);
  assert.throws(() => parser.write(utf8("<p:a/>")), { condition: "not-well-formed" });

  for (const frame of ["", " ", "<a>", "<a/><b/>", "<a/><", "</a>"]) {
    const { parser } = collector({ framed: true });
    assert.throws(() => {
      parser.write(utf8(frame));
      parser.endFrame();
    }, { condition: "not-well-formed" });
  }
});

Deno.test("parseElement reads one whole element", () => {
  assert.equal(child(parseElement("<a><b/></a>", "urn:x"), "b")?.ns, "urn:x");
  for (const bad of ["", "<a>", "<a/><b/>", "<a/>x"]) {
    assert.throws(() => parseElement(bad), { condition: "not-well-formed" });
  }
});

Deno.test("the header's prefixes outlast any number of others, which end with their element", () => {
  const passing = Array.from({ length: 50 }, (_, n) => `<a xmlns:h="urn:x" xmlns:p${n}="u"/>`);
  const stream = utf8(header(undefined, ` xmlns:h="urn:h"`), ...passing, "<h:a/><p49:a/>");
  const { stanzas, error } = read([stream]);
  assert.deepEqual([stanzas.length, stanzas.at(-1)?.ns, error], [51, "urn:h", "not-well-formed"]);
});

Deno.test("names and namespaces that expat refuses are found at any depth", () => {
  const flawIn = (part: string) => unportablePart(parseElement(`<iq><a>${part}</a><b/></iq>`));
  const unportable = [
    ...["}", " ", "|", "&#10;"].map((char) => `<x xmlns="a${char}b"/>`),
    `<x xmlns:p="a}b" p:y=""/>`,
    `<x xmlns:p="u" p:Ĳ=""/>`,
    `<😀/>`,
    `<x \u2070=""/>`,
  ];
  for (const part of unportable) assert.ok(flawIn(part), part);
  const portable =
    `<名 xmlns="urn:é#a?b" xmlns:p="u" p:é="}😀" xml:lang="ja">} 😀<x xmlns=""/></名>`;
  assert.equal(flawIn(portable), undefined);
});
