import assert from "node:assert/strict";
import { DOMParser, type Element as DomElement } from "@xmldom/xmldom";
import * as fc from "fast-check";
import { type Element, text, xml, type XmlNode } from "../../xmpp/element.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { check, cutAt, header, joined, LIMITS, read, utf8 } from "./support.ts";

const HEADER = header("jabber:client", ` xmlns:p="urn:p" xmlns:q="urn:q"`);
const ROOMY = { ...LIMITS, stanzaBytes: 1e6 };
const CHARACTERS = [
  ..."a é€😀/\t\n",
  "\r\n",
  "&amp;",
  "&lt;",
  "&quot;",
  "&#13;",
  "&#9;",
  "&#x1F600;",
];

const cuts = fc.array(fc.nat(), { maxLength: 12 });
const attributes = fc.uniqueArray(
  fc.oneof(
    fc.tuple(
      fc.constantFrom("a", "é", "p:a", "q:b", "xml:lang"),
      joined([...CHARACTERS, ">", "'"]),
    ),
    fc.tuple(fc.constant("xmlns"), fc.constantFrom("", "urn:x", "jabber:client", "urn:p")),
    fc.tuple(fc.constantFrom("xmlns:p", "xmlns:q"), fc.constantFrom("urn:x", "urn:{y}")),
  ),
  { selector: ([name]) => name, maxLength: 4 },
).map((pairs) => pairs.map(([name, value]) => ` ${name}="${value}"`).join(""));

function source(depth: number): fc.Arbitrary<string> {
  const cdata = joined([..."<&]a'", "<!--", "<?"]).map((data) => `<![CDATA[${data}]]>`);
  const node = fc.oneof(
    joined([...CHARACTERS, ">", '"']),
    cdata,
    ...depth ? [source(depth - 1)] : [],
  );
  const name = fc.constantFrom("message", "x", "ü", "p:x", "q:y");
  return fc.tuple(name, attributes, fc.array(node, { maxLength: 4 })).map(([name, attrs, nodes]) =>
    nodes.length ? `<${name}${attrs}>${nodes.join("")}</${name}>` : `<${name}${attrs}/>`
  );
}

function fromDom(dom: DomElement): Element {
  const attrs: Record<string, string> = {};
  for (const { name, prefix, localName, namespaceURI, value } of dom.attributes) {
    if (name === "xmlns" || prefix === "xmlns") continue;
    attrs[!prefix || prefix === "xml" ? name : `{${namespaceURI}}${localName}`] = value;
  }
  const children: XmlNode[] = [];
  for (const node of dom.childNodes) {
    if (node.nodeType === node.ELEMENT_NODE) children.push(fromDom(node as DomElement));
    else if (typeof children.at(-1) === "string") children.push(children.pop() + node.nodeValue!);
    else if (node.nodeValue) children.push(node.nodeValue);
  }
  return { name: dom.localName!, ns: dom.namespaceURI ?? "", attrs, children };
}

function oracle(stanzas: string) {
  const stream = new DOMParser().parseFromString(`${HEADER}${stanzas}</stream:stream>`, "text/xml");
  return fromDom(stream.documentElement!).children;
}

const stanzas = fc.array(source(3), { minLength: 1, maxLength: 3 });

Deno.test("under any split the parser agrees with xmldom, and so does what is written back", () => {
  check(fc.property(stanzas, cuts, (sources, cuts) => {
    const expected = oracle(sources.join(""));
    const result = read(cutAt(utf8(HEADER, sources.join(" \n")), cuts), ROOMY);
    assert.deepEqual(result.stanzas, expected);
    assert.deepEqual(oracle(result.stanzas.map((stanza) => serialize(stanza)).join("")), expected);
    for (const stanza of result.stanzas) {
      assert.deepEqual(parseElement(serialize(stanza, ""), ""), stanza);
    }
  }));
});

Deno.test("the size limit is exact under any split", () => {
  check(
    fc.property(source(2), cuts, (inner, cuts) => {
      const stanza = `<a>${"é".repeat(200)}${inner}</a>`;
      const size = utf8(stanza).length;
      const chunks = cutAt(utf8(HEADER, " ", stanza, " "), cuts);
      assert.equal(read(chunks, { ...LIMITS, stanzaBytes: size }).stanzas.length, 1);
      assert.equal(read(chunks, { ...LIMITS, stanzaBytes: size - 1 }).error, "policy-violation");
    }),
    100,
  );
});

Deno.test("any string is written as XML, changed only where XML cannot carry it", () => {
  const unit = fc.oneof(fc.nat(0x7f), fc.constantFrom(0xd83d, 0xde00, 0xfffe, 0xffff, 0x85));
  check(fc.property(fc.array(unit), (units) => {
    const value = String.fromCharCode(...units);
    const expected = value.replace(
      /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
      "\ufffd",
    );
    const [parsed] = read([utf8(HEADER, serialize(xml("iq", { value }, value)))]).stanzas;
    assert.deepEqual([parsed.attrs.value, text(parsed)], [expected, expected]);
  }));
});

Deno.test("damaged input gives the same stanzas and the same stream error under any split", () => {
  const markup = joined([..."<>/&;'\"=!?:#] a", "<![CDATA[", "]]>", "<?xml ", "</x>", "xmlns"], 3);
  const garbage = fc.oneof(markup, fc.array(fc.nat(255), { maxLength: 3 }));
  check(
    fc.property(
      stanzas,
      fc.nat(),
      fc.nat(3),
      garbage,
      cuts,
      (sources, seed, drop, insert, cuts) => {
        const valid = [...utf8(`<?xml version="1.0"?>`, HEADER, sources.join(""))];
        const at = seed % valid.length;
        const bytes = utf8(valid.slice(0, at), insert, valid.slice(at + drop));
        const result = read([bytes]);
        assert.deepEqual(read(cutAt(bytes, cuts)), result);
        for (const stanza of result.stanzas) {
          assert.deepEqual(
            parseElement(serialize(stanza)),
            stanza,
          );
        }
      },
    ),
    600,
  );
});
