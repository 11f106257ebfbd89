import assert from "node:assert/strict";
import { STOCK_SCRIPTS } from "../../actors/firewall/stock-scripts.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { assertMatches } from "../support/mod.ts";
import { ADDRESSES, chat, compile } from "./dry.ts";

Deno.test("a mistake is refused with its file, line and cause", () => {
  const cases: [string, RegExp][] = [
    ["KIND: message\nDROP.\nTYPE: chat\nDROP.", /:3: .*blank line expected/],
    ["DROP.\n::preroute", /:2: .*blank line expected/],
    ["DROP.\n\nKIND: message", /:3: .*an action/],
    ["KIND: message\n\nDROP.", /:1: .*an action/],
    ["::postroute", /:1: .*"postroute"/],
    ["# a\\\nb\nFORM: x\nDROP.", /:3: .*unknown condition "FORM"/],
    ["TO\u00a0SELF?\nDROP.", /:1: .*no-break space/],
    ["MAY=x", /:1: .*it is a condition/],
    ["DROP\nPASS.", /:1: .*it is an action/],
    ["LIMIT r on $<@from>\nDROP.", /:1: Cannot read/],
    ["%ZONE z:< zone.txt", /:1: .*from a file/],
    ["%LIST 1st: memory", /:1: .*"1st"/],
    ["%LIST l: ftp://example.org/", /:1: Cannot open list/],
    ["%LIST l: memory (filter: rot13)", /:1: .*"rot13"/],
    ["%RATE r: fast", /:1: .*"fast"/],
    ["%PATTERN p: [a", /:1: .*not closed/],
    ["KIND: iq\nLIMIT: nope\nDROP.", /:2: .*%RATE nope/],
    ["ADD TO=nope x", /:1: .*%LIST nope/],
    ["INSPECT: body=x\nDROP.", /:1: .*must end in/],
    ["INSPECT: body# = x\nDROP.", /:1: Cannot read path/],
    ["TIME: 25:00-1am\nDROP.", /:1: Cannot read time/],
    ["FROM:\nDROP.", /:1: .*value/],
    ["LOG=$(os.exit())", /:1: .*"\$\(os\.exit\(\)\)"/],
    ["LOG=$<@from|upper>", /:1: .*"upper"/],
    ["BOUNCE=go-away", /:1: .*"go-away"/],
    ["INJECT=<a>", /:1: Cannot inject/],
    ["COPY=a@@b", /:1: Cannot send/],
  ];
  for (const [script, message] of cases) assert.throws(() => compile(script), message, script);
});

Deno.test("what is only doubtful gets a warning", () => {
  const { warnings } = compile(`%LIST a: file:no-such-list
    %LIST b: file:no-such-list (missing: ignore)
    %LIST c: https://127.0.0.1/ (checkcerts: never)
    ENTERING: nowhere
    DROP.`);
  assert.deepEqual(warnings.map((text) => text.split(" ")[0]), [
    "1.pfw:1:",
    "1.pfw:3:",
    "1.pfw:4:",
  ]);
});

Deno.test("lines join, comments keep a rule open, and use may precede definition", async () => {
  const { drops } = compile(`
    @@ trace = true
    TYPE NOT: normal
    ; a comment
    NOT_KIND: iq
    LEAVING: org
    INSPECT: body#=one \\
      two
    RULEDEP=x
    TAG TRACE=x
    drop.

    %ZONE org: example.org`);
  assert.equal(await drops(chat("one two")), true);
  assert.equal(await drops(chat("one")), false);
});

Deno.test("a verdict in a chain that was jumped to unwinds as far as it should", async () => {
  const cases = {
    "RETURN.": ["none", "second", "caller"],
    "PASS.": ["pass"],
    "DEFAULT.": ["pass"],
    "DROP.": ["drop"],
    "JUMP EVENT=other": ["none", "second", "caller"],
    "JUMP CHAIN=user/undefined": ["none", "first", "second", "caller"],
    "JUMP CHAIN=deliver": ["cut-off"],
  };
  for (const [action, expected] of Object.entries(cases)) {
    const { verdict, logged } = await compile([
      `JUMP CHAIN=user/a\nLOG=caller\n\n::user/a\n${action}\nLOG=first`,
      "::user/a\nLOG=second",
    ]).run();
    assert.deepEqual([verdict, ...logged], expected, action);
  }
});

Deno.test("expressions expand once, with fallbacks", async () => {
  const expected = {
    "[warn] $<@from|bare> $<@from|resource> $5 $<body#>": "ann@example.org desk $5 $<@id>",
    '$<subject#> $<@to|resource||"a>b"> $(stanza.attr.x)': "<undefined> a>b nil",
    "$(stanza:top_tag())": `<message ${ADDRESSES} type="chat" id="m1">`,
    "$(stanza)": chat("$&lt;@id&gt;"),
    "$(stanza.name) $(stanza.attr.id)": "message m1",
  };
  for (const [text, result] of Object.entries(expected)) {
    const { logged } = await compile(`LOG=${text}`).run(chat("$&lt;@id&gt;"));
    assert.deepEqual(logged, [result]);
  }
});

Deno.test("STRIP removes children of one name and namespace, and INJECT adds one", async () => {
  const { stanza } = await compile("STRIP=body\nSTRIP=* a\nINJECT=<c xmlns='c'>$x</c>")
    .run(`<message><body/><body/><body xmlns="b"/><x xmlns="a"/><y xmlns="a"/></message>`);
  assert.equal(serialize(stanza), `<message><body xmlns="b"/><c xmlns="c">$x</c></message>`);
});

Deno.test("FORWARD and REPORT TO wrap the stanza, and REPLY spares errors", async () => {
  const forwarded = `<forwarded xmlns="urn:xmpp:forward:0">
    <message xmlns="jabber:client" id="m1"><body>Hi</body></message></forwarded>`;
  const { sent: [forward] } = await compile("FORWARD=a@example.net").run();
  assertMatches(forward, `<message from="example.net" type="(absent)">${forwarded}</message>`);
  const { sent: [report] } = await compile("REPORT TO=a@example.net spam Too much").run();
  assertMatches(
    report,
    `<message id="*" to="a@example.net">${forwarded}<report xmlns="urn:xmpp:reporting:1"
      reason="urn:xmpp:reporting:spam"><text>Too much</text></report></message>`,
  );
  const { run } = compile("REPLY=No");
  assertMatches((await run(`<iq ${ADDRESSES} type="get" id="q"/>`)).sent[0], `<iq type="result"/>`);
  assert.deepEqual((await run(`<message ${ADDRESSES} type="error"/>`)).sent, []);
});

Deno.test("slow matches take turns with other stanzas", async () => {
  const { run } = compile("INSPECT: body#~=a*a*a*b\nDROP.");
  const finished = [];
  const slow = [1, 2, 3].map(() =>
    run(chat("a".repeat(5000))).then((r) => finished.push(r.verdict))
  );
  await slow[0];
  finished.push((await run()).verdict);
  await Promise.all(slow);
  assert.deepEqual(finished, ["cut-off", "none", "cut-off", "cut-off"]);
});

Deno.test("every stock script compiles without a warning", () => {
  assert.deepEqual(compile(Object.values(STOCK_SCRIPTS)).warnings, []);
});
