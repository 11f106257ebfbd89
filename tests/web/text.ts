/** The pure parts: queries, markup and templates. */

import { deepStrictEqual as same } from "node:assert";
import * as fc from "fast-check";
import { matchedSpans, matchesQuery, parseSearchQuery } from "../../actors/lib/search-query.ts";
import { plainMessageOf } from "../../actors/lib/message-text.ts";
import { escape, messageMarkup } from "../../routes/muc-log/message-markup.ts";
import { parseTemplate, renderTemplate } from "../../routes/muc-log/template.ts";

Deno.test("a query is words, phrases and exclusions", () => {
  const read = (text: string) => {
    const query = parseSearchQuery(text);
    return query &&
      [query.required, query.excluded].map((phrases) =>
        phrases.map((phrase) => phrase.map((word) => word.text).join(" "))
      );
  };
  same(read('Tea "green  leaf" -milk -"hot water"'), [["tea", "green leaf"], [
    "milk",
    "hot water",
  ]]);
  same(read('“curly quotes” e-mail - "left open'), [["curly quotes", "e mail", "left open"], []]);
  same(read("東京abc"), [["東 京 abc"], []]);
  for (const bad of ["", "?!", '""', "-", "a ".repeat(17), "a".repeat(201)]) {
    same(read(bad), undefined);
  }
});

Deno.test("case, accents and width do not count, but letters do", () => {
  const finds = (query: string, text: string) => matchesQuery(parseSearchQuery(query)!, text);
  for (
    const [query, text] of [
      ["strasse", "STRAẞE"],
      ["lodz", "Łódź"],
      ["cafe", "cafe\u0301!"],
      ["οδος", "ΟΔΌΣ"],
      ["istanbul", "İstanbul"],
      ["abc", "ＡＢＣ"],
      ["ガス", "都市ｶﾞｽです"],
      ["서울", "서울에서".normalize("NFD")],
      ["مرحبا", "مَرْحَبًا"],
      ["🎉", "yes🎉"],
    ]
  ) same(finds(query, text), true, query);
  for (const [query, text] of [["カス", "ガス"], ["cat", "catalog"], ["京東", "東京"]]) {
    same(finds(query, text), false, query);
  }
});

Deno.test("only web addresses become links, without the sentence's punctuation", () => {
  const links = (text: string) =>
    [...messageMarkup(text).matchAll(/href="([^"]*)" rel="nofollow/g)].map((found) => found[1]);
  same(links("(see https://a.example/x_(y)), or http://b.example/?a=1&b."), [
    "https://a.example/x_(y)",
    "http://b.example/?a=1&amp;b",
  ]);
  same(links('https://a.example/"onclick="x https://b.example/。'), [
    "https://a.example/",
    "https://b.example/",
  ]);
  same(links("javascript:alert(1) data:text/html,x https:// http://["), []);
});

Deno.test("markup keeps every character, and adds only its own tags", () => {
  const pieces = fc.constantFrom(...'a|b| |\n|> |`|```\n|<i>|"|&|http://a.b/|)|.|東'.split("|"));
  const ownTags = /<\/?(mark|code|span|a)( class="\w+"| href="[^"<>]*" rel="[\w ]*")?>/g;
  const query = parseSearchQuery('"a b" 東 http')!;
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 30, size: "max" }), (parts) => {
      const text = parts.join("");
      same(messageMarkup(text, matchedSpans(query, text)).replace(ownTags, ""), escape(text));
    }),
    { seed: 4, numRuns: 500 },
  );
});

Deno.test("templates follow Prosody's rules", () => {
  const variables = { x: "<a>", empty: "", no: false, list: ["p", "q"], map: { k: 0 } };
  for (
    const [template, output] of [
      ["{x} {x!} {absent} {map.k} {x.length}", "&lt;a&gt; <a> {absent} 0 {x.length}"],
      ["{absent?or {x}}{no?}{empty?unused}", "or &lt;a&gt;"],
      ["{empty&yes}{no&no}{absent~none}{list~no}", "yesnone"],
      ["{list#{idx}{item}{map.k} }{absent#no}", "1p0 2q0 "],
      ["{map%{idx}={item}}", "k=0"],
      ["a { color: red } { {x} {x!}", "a { color: red } { &lt;a&gt; <a>"],
    ]
  ) same(renderTemplate(parseTemplate(template), variables, {}), output);
});

Deno.test("only a plain message skips the parser", () => {
  const message = (content: string, more = "") => `<message id="a>b"${more}>${content}</message>`;
  same(plainMessageOf(message("<body>hi</body><body>other</body>", ' xml:lang="de"')), {
    body: "hi",
    language: "de",
  });
  for (
    const xml of [
      message("<body>a &amp; b</body>"),
      message('<body xml:lang="de">hi</body>'),
      message('<x xmlns="urn:other"><body>inner</body></x><body>hi</body>'),
      message('<body>hi</body><x xmlns="jabber:x:oob"/>'),
    ]
  ) same(plainMessageOf(xml), undefined, xml);
});
