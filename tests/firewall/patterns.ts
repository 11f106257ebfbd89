import assert from "node:assert/strict";
import { LuaPattern, LuaPatternError, StepLimitError } from "../../actors/lib/lua-pattern.ts";

Deno.test("patterns find what Lua's find", () => {
  const cases: [string, string, boolean][] = [
    ["buy-now", "buy-now", false],
    ["buy%-now", "buy-now", true],
    ["^a.c$", "a\nc", true],
    ["^.$", "é", false],
    ["^..$", "é", true],
    ["%w", "_é", false],
    ["a^$b", "a^$b", true],
    ["^b", "ab", false],
    ["[]x]", "]", true],
    ["[^%d%s]", "1 2", false],
    ["(%a+) %1", "so very very", true],
    ["a|b", "a", false],
    ["%f[%w]cat%f[%W]", "a cat", true],
    ["%f[%w]cat%f[%W]", "scatter", false],
  ];
  for (const [pattern, text, expected] of cases) {
    assert.equal(new LuaPattern(pattern).test(text), expected, `${pattern} in ${text}`);
  }
  assert.equal(new LuaPattern("guest%d+", "whole").test("guest12"), true);
  assert.equal(new LuaPattern("guest%d+", "whole").test("guest12x"), false);
});

Deno.test("scanning yields first captures, and no empty match after a match", () => {
  const scan = (pattern, text) => [...new LuaPattern(pattern, "scan").matches(text)];
  assert.deepEqual(scan("https?://([^/%s]+)", "http://bü.example/x https://c"), [
    "bü.example",
    "c",
  ]);
  assert.deepEqual(scan("a*", "baac"), ["", "aa", ""]);
  assert.deepEqual(scan("%b()", "(a(b))(c"), ["(a(b))"]);
  assert.deepEqual(scan("()b", "abb"), ["2", "3"]);
  assert.deepEqual(scan("^a", "a^a"), ["^a"]);
});

Deno.test("a malformed pattern is refused when it is compiled", () => {
  for (const pattern of ["(a", "a)", "[a", "[]", "a%", "%b(", "%fa", "%1", "(a%1)", "%0"]) {
    assert.throws(() => new LuaPattern(pattern), LuaPatternError, pattern);
  }
});

Deno.test("a pathological match is cut off, and an ordinary one on the same text is not", () => {
  const text = "a".repeat(256 * 1024);
  for (const pattern of ["a*a*a*b", ".-.-.-b", "(a*)%1b", "%bab"]) {
    assert.throws(() => new LuaPattern(pattern).test(text), StepLimitError, pattern);
  }
  for (const pattern of [".*casino", "(%w+)@%w+", "https?://%S+"]) {
    assert.equal(new LuaPattern(pattern).test(text), false);
  }
});

Deno.test("a pathological pattern still finishes on a message of ordinary length", () => {
  const text = "a".repeat(500);
  for (const pattern of [".-.-.-.-.-.-b", "a*a*a*a*a*a*b", `${"a?".repeat(40)}b`]) {
    assert.equal(new LuaPattern(pattern).test(text), false);
    assert.equal(new LuaPattern(pattern).count(`${text.slice(400)}b a b`), 2);
  }
});
