import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Damage } from "../../cli/moving/items.ts";
import { fromJson, toJson } from "../../cli/moving/prosody/json.ts";
import { parseLuaValue } from "../../cli/moving/prosody/lua-data.ts";
import { cut } from "../../cli/moving/xep0227/cutter.ts";
import { openXep0227 } from "../../cli/moving/xep0227/source.ts";
import { folderOf } from "./folder.ts";

Deno.test("Lua data has byte escapes, every kind of key, and odd numbers", () => {
  const text = String.raw`return { "\195\169\n\"", '\255'; a = -1.5e3, [false] = (1/0); b = nil };`;
  const expected = [[1, 'é\n"'], [2, Uint8Array.of(255)], ["a", -1500], [false, Infinity]];
  assert.deepEqual(parseLuaValue(text), new Map(expected));
});

Deno.test("the Lua reader answers any input with a value or with Damage", () => {
  const bad = ["os.exit()", '"open', '"\\300"', "{} junk", "{ [{}] = 1 }", "{".repeat(100_000)];
  for (const text of bad) assert.throws(() => parseLuaValue(`return ${text}`), Damage);
  const token = fc.constantFrom(...`{}[]=;,"'\\\n 1e-.a(/)\xff`, "nil", "true", "0x");
  const property = fc.property(fc.array(token, { maxLength: 30 }), (tokens) => {
    try {
      parseLuaValue(`return {${tokens.join("")}}`);
    } catch (error) {
      assert.ok(error instanceof Damage, error);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

Deno.test("tables keep their shape through JSON, which refuses what it cannot hold", () => {
  const table = parseLuaValue(`return { "a", { "b" }; n = 1e20, [false] = {}, __hash = 1 }`);
  const json = { __array: ["a", ["b"]], n: 1e20, __hash: [false, {}, "__hash", 1] };
  assert.deepEqual(toJson(table), json);
  assert.deepEqual(fromJson(json), table);
  for (const value of [NaN, Infinity, Uint8Array.of(255)]) {
    assert.throws(() => toJson(value), Damage);
  }
});

Deno.test("a document is cut into the same users wherever its chunks end", async () => {
  const users = [`<user a=">"><user/><![CDATA[</user>]]><!-- </user> --></user>`, "<user/>"];
  const text = `<?xml version="1.0"?><host jid="x">${users.join("\n")}</host>`;
  for (let at = 0; at < text.length; at++) {
    const pieces = await Array.fromAsync(cut([text.slice(0, at), text.slice(at)]), (p) => p.xml);
    assert.deepEqual(pieces, users.map((user) => `<host jid="x">${user}</host>`));
  }
});

Deno.test("a damaged user or a bad include leaves the other users alone", async () => {
  const include = (href) => `<include xmlns="http://www.w3.org/2001/XInclude" href="${href}"/>`;
  using folder = folderOf({
    "outside.xml": `<user name="eve" password="x"/>`,
    "export/main.xml": `<server-data xmlns="urn:xmpp:pie:0"><host jid="localhost">
      <user name="bad" password="hidden"><open></user>
      ${["../outside.xml", "main.xml", "ann.xml"].map(include).join("")}</host></server-data>`,
    "export/ann.xml": `<user xmlns="urn:xmpp:pie:0" name="ann" password="x">
      ${include("card.xml")}<odd/></user>`,
    "export/card.xml": `<vCard xmlns="vcard-temp"/>`,
  });
  const items = await Array.fromAsync(openXep0227(`${folder.path}/export/main.xml`));
  assert.deepEqual(items.map((item) => item.reason ?? `${item.kind} ${item.owner}`), [
    "It is not well-formed XML",
    "An include must be a file in the export's folder",
    "The file was included before",
    "accounts ann@localhost",
    "vCards ann@localhost",
    "It is unknown",
  ]);
  assert.doesNotMatch(JSON.stringify(items), /hidden/);
});
