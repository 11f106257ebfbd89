import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { compileDays, compileTimes } from "../../actors/firewall/language/calendar.ts";
import { until } from "../support/mod.ts";
import { ADDRESSES, chat, compile } from "./dry.ts";

const from = (jid: string) => chat("Hi", `from="${jid}" to="bob@example.net"`);

const DEFINITIONS = String.raw`
%ZONE org: example.org, cat@example.com dan@example.com/home
%SEARCH body: body#
%PATTERN word: %a+
%PATTERN line: [^\n]+
`;

Deno.test("each condition holds exactly when it should, and NOT inverts it", async () => {
  const link = `<message ${ADDRESSES}><x xmlns="a/b#c@d"><url k="v">u</url><e/></x></message>`;
  const cases: [condition: string, holds: boolean, stanza?: string][] = [
    ["KIND: iq|message", true],
    ["KIND: presence, iq", false],
    ["TYPE: normal", true, link],
    ["TYPE: available", true, `<presence ${ADDRESSES}/>`],
    ["TYPE: normal", false],
    ["PAYLOAD: a/b#c@d", true, link],
    ["PAYLOAD: a/b#c@d", false],
    ["FROM: ann@example.org", true],
    ["FROM: ann@example.org/phone", false],
    ["FROM: example.org", false],
    ["FROM: example.org", true, from("example.org/x")],
    ["FROM: <*>@example.org", false, from("example.org")],
    ["FROM: <*>@<*.example.org>", true, from("ann@a.b.example.org")],
    ["FROM: <*>@<*.example.org>", false, from("ann@axexample.org")],
    ["FROM: <a?n>@<*>/<*>", true],
    ["TO: <*>@<*>/<*>", false],
    ["FROM: <<guest%d+>>@example.org", true, from("guest12@example.org")],
    ["FROM: <<guest%d+>>@example.org", false, from("guest12x@example.org")],
    ["FROM EXACTLY: ann@example.org", false],
    ["TO_EXACTLY: bob@$(session.host)", true],
    ["TO: ann@example.org", true, chat("Hi", `from="ann@example.org/desk"`)],
    ["TO SELF?", true, chat("Hi", `from="ann@example.org/desk"`)],
    ["TO SELF", false],
    ["FROM FULL JID?", true],
    ["FROM FULL JID?", false, from("room@example.org")],
    ["LEAVING: org", true],
    ["LEAVING: org", true, from("cat@example.com/x")],
    ["LEAVING: org", false, from("dan@example.com/work")],
    ["LEAVING: org", false, from("ann@sub.example.org")],
    ["ENTERING: org", false],
    ["ENTERING: $local", true],
    ["ENTERING: $local", false, from("eve@example.net")],
    ["IN ROSTER: no", true],
    ["IN ROSTER: yes", false],
    ["SUBSCRIBED?", true, from("bob@example.net/x")],
    ["TO ADMIN?", true],
    ["FROM ADMIN?", false],
    ["TO ADMIN OF: $<@to|host>", true],
    ["INSPECT: {a/b#c@d}x/url#=u", true, link],
    ["INSPECT: {a/b#c@d}/url@k=v", true, link],
    ["INSPECT: {a/b#c@d}x/url/@k/=v", true, link],
    ["INSPECT: {a/b#c@d}x/e#=", true, link],
    ["INSPECT: {a/b#c@d}x#", false, link],
    ["INSPECT: x", false, link],
    ["INSPECT: @constructor", false],
    ["INSPECT: subject#=", false],
    ["INSPECT: subject#~=^$", true],
    ["INSPECT: body#= Hi", false],
    ["INSPECT: body#/=a=b # c", true, chat("1 a=b # c 2")],
    ["INSPECT: body#~=^H%l$", true],
    ["INSPECT: body#$=$<@from|node>", true, chat("ann")],
    ["INSPECT: body#$/=$<@to|node>!", true, chat("Hi bob!")],
    ["INSPECT: body#$~=^$<@to|node>%d", true, chat("bob1")],
    ["INSPECT: body#=$<@id>", false, chat("m1")],
    ["COUNT: word in body = 2", true, chat("a b")],
    ["COUNT: word in body == 2", false],
    ["COUNT: word in body > 1", false],
    ["COUNT: word in body >= 1", true],
    ["COUNT: word in body < 1", true, link],
    ["COUNT: line in body <= 1", false, chat("a\nb")],
    ["DAY: Mon-Sun", true],
    ["TIME: 0:00-24:00", true],
    ["FROM IP: 192.0.2.7", true],
    ["FROM SUBNET: 192.0.2.128/25", false],
    ["FROM COUNTRY?", true],
    ["FROM COUNTRY: NL", true],
    ["FROM COUNTRY: code3=NLD", true],
    ["FROM COUNTRY: DEU", false],
    ["FROM COUNTRY: continent=EU", true],
    ["FROM COUNTRY: --", false],
  ];
  const countryOf = () => ({ code: "NL", continent: "EU" });
  for (const [condition, holds, stanza] of cases) {
    for (const not of ["", "NOT "]) {
      const { drops } = compile(`${DEFINITIONS}\n${not}${condition}\nDROP.`, { countryOf });
      assert.equal(await drops(stanza, "192.0.2.7"), holds === !not, not + condition);
    }
  }
});

Deno.test("DAY goes by the weekday, and TIME by the minute", () => {
  // The first of March 2026 is a Sunday.
  const at = (day, hour = 0, minute = 0) => new Date(2026, 2, day, hour, minute);
  const weekend = compileDays("Fri-Mon, wednesday");
  const week = [15, 16, 17, 18, 19, 20, 21].map((day) => weekend(at(day)));
  assert.deepEqual(week, [true, true, false, true, false, true, true]);
  const quiet = compileTimes("22:30-6am, 12pm-1:15pm, Sunday");
  const times = [[22, 29], [22, 30], [0, 0], [5, 59], [6, 0], [12, 0], [13, 14], [13, 15]];
  const monday = times.map((time) => quiet(at(2, ...time)));
  assert.deepEqual(monday, [false, true, true, true, false, true, true, false]);
  assert.equal(quiet(at(1, 9)), true);
  assert.equal(compileTimes("12am-1am")(at(2, 0, 30)), true);
});

Deno.test("a rate has one bucket in all scripts, holds a token at least, and is charged in place", async () => {
  const { drops } = compile([
    "%RATE very_slow: 0.00001\n\nINSPECT: body#=a\nLIMIT: very_slow\nDROP.\n\n" +
    "INSPECT: body#=b\nLIMIT: very_slow\nDROP.",
    "INSPECT: body#=c\nJUMP CHAIN=user/c\n\n::user/c\nLIMIT: very_slow\nDROP.",
  ]);
  const results = [];
  for (const body of ["other", "a", "b", "c", "other"]) results.push(await drops(chat(body)));
  assert.deepEqual(results, [false, false, true, true, false]);
});

Deno.test("a rate refills", async () => {
  const { drops } = compile("%RATE r: 50 (burst 0.02)\nLIMIT: r\nDROP.");
  await until(() => drops());
  await until(async () => !await drops());
});

Deno.test("a full table of keys refuses new ones, unless it may overflow", async () => {
  for (const [group, third] of [["", true], ["(allow overflow)", false]]) {
    const rate = `%RATE r: 0.0001 (burst 20000) (entries 2) ${group}`;
    const { drops } = compile(`${rate}\nLIMIT: r on $<body#>\nDROP.`);
    const results = [];
    for (const key of "aaabc") results.push(await drops(chat(key)));
    assert.deepEqual(results, [false, false, true, false, third]);
  }
});

Deno.test("a memory list filters what is added and asked, and forgets the oldest", async () => {
  const { run, drops } = compile(`
    %LIST seen: memory (limit: 2, filter: lower)
    TYPE: chat
    CHECK LIST: seen contains $<body#>
    DROP.

    TYPE: normal
    ADD TO=seen $<body#>`);
  const long = "x".repeat(500);
  for (const body of ["A", "B", long]) await run(`<message><body>${body}</body></message>`);
  const asked = ["a", "b", long.toUpperCase(), `${long}y`].map((body) => drops(chat(body)));
  assert.deepEqual(await Promise.all(asked), [false, true, true, false]);
});

Deno.test("a list file reads the same however it was saved, and digests are hex", async () => {
  const directory = Deno.makeTempDirSync();
  const hex = createHash("sha256").update("bad.example").digest("hex");
  const text = `${hex} \r\n\r\nlast`;
  const script = `
    %LIST hosts: file:hosts.txt (filter: sha256)
    %LIST words: file:hosts.txt
    %SEARCH body: body#
    %PATTERN host: https?://([^/%s]+)
    SCAN: body for host in hosts
    DROP.

    CHECK LIST: words contains $<body#>
    DROP.`;
  try {
    for (const encoding of ["utf8", "utf16le"]) {
      Deno.writeFileSync(`${directory}/hosts.txt`, Buffer.from(`\ufeff${text}`, encoding));
      const { drops } = compile(script, { directory });
      assert.equal(await drops(chat("http://good.example http://bad.example/x")), true);
      assert.equal(await drops(chat("last")), true);
      assert.equal(await drops(chat("http://good.example")), false);
      assert.equal(await drops(chat("")), false);
    }
    Deno.writeFileSync(`${directory}/hosts.txt`, Buffer.from("ok\ncafé\n", "latin1"));
    assert.throws(() => compile(script, { directory }), /1\.pfw:2: .*hosts\.txt:2: .*UTF-8/);
  } finally {
    Deno.removeSync(directory, { recursive: true });
  }
});
