import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { printable } from "../../xmpp/printable.ts";
import { decodeTextFile } from "../../xmpp/text-file.ts";
import { utf8 } from "./support.ts";

Deno.test("a text file reads the same in every encoding and with every line end", () => {
  for (const text of ["", "a", "# é😀\nb = 1\n\n", "日本語の一覧\n迷惑\n"]) {
    for (const mark of ["", "\ufeff"]) {
      for (const lineEnd of ["\n", "\r\n", "\r"]) {
        const saved = mark + text.replaceAll("\n", lineEnd);
        const little = Buffer.from(saved, "utf16le");
        for (const bytes of [utf8(saved), little, Buffer.from(little).swap16()]) {
          assert.equal(decodeTextFile(bytes), text);
        }
      }
    }
  }
});

Deno.test("what is not text is refused with its line and the cause", () => {
  const cases: [Uint8Array, number, RegExp][] = [
    [utf8("a\r\nb\rcaf", [0xe9], "\nd"), 3, /not valid UTF-8/],
    [utf8("a\n", [0xe2, 0x82]), 2, /not valid UTF-8/],
    [utf8("one\ntwo\0\nthree\n"), 2, /NUL/],
    [Buffer.from("\ufeffa\n\ud800b", "utf16le"), 2, /not valid UTF-16LE/],
  ];
  for (const [bytes, line, message] of cases) {
    assert.throws(() => decodeTextFile(bytes), { name: "TextFileError", line, message });
  }
});

Deno.test("printable escapes what could steer a terminal or forge a log line", () => {
  assert.equal(printable("a\r\n\x1b[2J\x9b\u202e\u2066"), "a\\r\\n\\u001b[2J\\u009b\\u202e\\u2066");
  assert.equal(printable("é אב 👩‍💻"), "é אב 👩‍💻");
});
