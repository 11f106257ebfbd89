import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as jids from "../../xmpp/jid.ts";
import { toUnicodeName } from "../../xmpp/idna.ts";
import { check, joined } from "./support.ts";

const { parseJid } = jids;

Deno.test("prepared addresses stay as they are", () => {
  const addresses = [
    "juliet@example.com/foo bar",
    "juliet@example.com/foo@bar/baz",
    "foo\\20bar@example.com",
    "fußball@example.com",
    "π@example.com/Σ",
    "ς@example.com/♚",
    "a.example.com/b@example.net",
    "l·l@faß.example/Ⅳ😀",
    "אב1@אב.example",
    "می\u200cخواهم@example.com",
    "क्\u200dष@example.com",
    "ア・イ@r3--a.example",
    "a@192.0.2.1",
    "room@example.com/❤️ 👩🏽‍💻 🏳️‍🌈 👨‍👩‍👧 1️⃣",
    `${"é".repeat(511)}a@example.com/${"r".repeat(1023)}`,
  ];
  for (const address of addresses) assert.equal(parseJid(address)?.full, address);
});

Deno.test("spellings of one address become one", () => {
  const cases = {
    "Juliet@Example.COM./Balcony": "juliet@example.com/Balcony",
    "ＪＵＬ@ｅｘ。ｃｏｍ。/Ｒ": "jul@ex.com/Ｒ",
    "ｶﾞ@example.com": "ガ@example.com",
    "E\u0301@XN--BCHER-KVA.example/e\u0301\u00a0x": "é@bücher.example/é x",
    "Σ@[2001:DB8:0::1]": "σ@[2001:db8::1]",
  };
  for (const [given, full] of Object.entries(cases)) assert.equal(parseJid(given)?.full, full);
});

Deno.test("malformed addresses are refused", () => {
  const locals = [
    ...["", '"j"', "a b", "a:b", "a＠b", "a／b", "henryⅣ", "♚", "a\u00adb", "\ud800", "\u1100"],
    ...["a·b", "a\u200db", "a\u200cb", "a・b", "\u0375a", "aא", "1א", "ا١1", "ا١۱", "ا\u0640ب"],
    "é".repeat(512),
  ];
  const domains = [
    ...["", ".", "a..b", "a..", "-a", "a-.b", "a b", "a_b", "a@b", "a:5222", "::1", "[::g]"],
    ...["[1.2.3.4]", "xn--a", "xn--", "☃.net", "aא.com", "ü..", "a".repeat(64), "a.".repeat(128)],
  ];
  const resources = ["", "a\n", "a\u202eb", "a\u2028", "\ue000", "\uffff", "r".repeat(1024)];
  resources.push("a\ufe0f", "❤\ufe0f\ufe0f", "a\u200d😀", "😀\u200d", "😀\u200d\u200d😀");
  for (const local of locals) assert.equal(parseJid(`${local}@example.com`), undefined);
  for (const domain of domains) assert.equal(parseJid(`a@${domain}`), undefined);
  for (const resource of resources) assert.equal(parseJid(`example.com/${resource}`), undefined);
});

Deno.test("domains for DNS and IP literals", () => {
  assert.equal(jids.toAsciiDomain("bücher.example"), "xn--bcher-kva.example");
  const domains = ["192.0.2.1", "[::1]", "192.0.2", "192.0.2.256", "1.2.3.4.example"];
  assert.deepEqual(domains.map(jids.isIpLiteral), [true, true, false, false, false]);
});

Deno.test("preparation is idempotent, never throws, and agrees with the splitters", () => {
  const part = fc.oneof(
    joined([..."aZ1-.ßẞİΣςǰÅＡｶﾞאا١l·@/ 。", "\u0301", "\u030c", "\u200c", "xn--", "\ud800"], 4),
    joined([..."abÜé"], 4),
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  let accepted = 0;
  check(
    fc.property(part, part, part, (local, domain, resource) => {
      for (
        const address of [`${local}@x`, domain, `x/${resource}`, `${local}@${domain}/${resource}`]
      ) {
        const jid = parseJid(address);
        if (!jid) continue;
        accepted++;
        assert.deepEqual(parseJid(jid.full), jid);
        assert.deepEqual(
          [jids.localOf, jids.domainOf, jids.resourceOf, jids.bareOf].map((split) =>
            split(jid.full)
          ),
          [jid.local, jid.domain, jid.resource, jid.bare],
        );
      }
    }),
    1500,
  );
  assert.ok(accepted > 1000);
});

Deno.test("the ASCII path for domains agrees with IDNA", () => {
  check(
    fc.property(joined([..."aZ0-._", "a".repeat(62)], 8), (domain) => {
      assert.equal(jids.prepareDomain(domain), toUnicodeName(domain));
    }),
    500,
  );
});
