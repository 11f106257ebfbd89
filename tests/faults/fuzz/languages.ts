/** The small languages of operators and of the web's readers. */

import assert from "node:assert/strict";
import { OperatorError } from "../../../actors/contract/mod.ts";
import { LuaPattern, LuaPatternError, StepLimitError } from "../../../actors/lib/lua-pattern.ts";
import { matchedSpans, matchesQuery, parseSearchQuery } from "../../../actors/lib/search-query.ts";
import { renderTemplate } from "../../../actors/lib/template.ts";
import { Damage } from "../../../cli/moving/items.ts";
import { parseLuaItems, parseLuaValue } from "../../../cli/moving/prosody/lua-data.ts";
import * as pages from "../../../routes/muc-log/template.ts";
import { compile } from "./firewall.ts";
import { survives, type Target } from "./fuzzer.ts";

const DEFINITIONS = `%SEARCH s: body#\n%PATTERN p: %a+\n%LIST l: memory (limit: 5)\n`;

const firewall: Target = {
  samples: [
    `%RATE r: 2 (burst 5) (entries 9)\nLIMIT: r on $<@from|bare>\nBOUNCE=gone:wait (Slow)`,
    `%ZONE z: example.org, a@b\n::deliver\nNOT ENTERING: z\nJUMP CHAIN=user/a\n\n::user/a\nDROP.`,
    `${DEFINITIONS}COUNT: p in s > 0\nNOT SCAN: s for p in l\nADD TO=l $<body#>`,
    `${DEFINITIONS}NOT CHECK LIST: l contains $<{urn:x}x/y@z|host||"none">\nREPLY=No`,
    `KIND: message, iq\nTYPE: chat\nINSPECT: body#~=^H.-$\nLOG=[warn] $(stanza:top_tag()) $<@to>`,
    `FROM: <*>@<*.org>/<<%a+>>\nNOT TO: a@b\nSTRIP=body jabber:client\nINJECT=<x xmlns="a"/>`,
    `TIME: 22:30-6am, 1pm-2pm, Sunday\nDAY: Fri-Mon, Wed\nREPORT TO=a@b spam Text\nCOPY=a@b`,
    `NOT USER MARKED: m (600s)\nNOT FROM SUBNET: 192.0.2.0/24\nMARK ORIGIN=m\nFORWARD=a@b`,
    `LOG=$<{a}b/{c}d#|node>\nREDIRECT=a@b`,
  ],
  pieces: [..."\n :=.?()<>{}|#%*,-", "$<", "$(", "{a}", "<*>", "<<", "NOT ", " on ", " in ", "(a "],
  async accepts(input) {
    let run: ReturnType<typeof compile> | undefined;
    // Files are read as UTF-8, which has no lone surrogates.
    if (!survives(() => run = compile(input.toWellFormed()), OperatorError)) return false;
    await run!();
    return true;
  },
};

const SUBJECTS = ["", "Buy (now) at https://example.org/ü!", "a".repeat(3000), "(".repeat(500)];

const luaPatterns: Target = {
  samples: ["^%s*(.-)%s*$", "https?://[%w%.%-]+", "%b()%f[%a]", "(a+)(a*)%1[^]b-d]?"],
  pieces: [..."()[]^$*+-?%.", "a*", ".-", "a?", "(.", "%1", "%b", "%f", "()"],
  accepts(input, random) {
    return survives(() => {
      const pattern = new LuaPattern(input, random.pick(["find", "scan", "whole"] as const));
      const subject = random.pick(SUBJECTS);
      const steps = 20_000;
      survives(() => {
        const found = [...pattern.matches(subject, steps)];
        assert.equal(pattern.count(subject, steps), found.length);
        assert.equal(pattern.test(subject, steps), found.length > 0);
      }, StepLimitError);
    }, LuaPatternError);
  },
};

const luaData: Target = {
  samples: [
    String.raw`return { ["a"] = { 1, -2.5e3, 0x1F; true }; b = 'x\195\169\n'; [false] = (1/0) };`,
    `item({ "Hi"; ["when"] = 1700000000; attr = { to = "a@b" } });\nitem("two");\n`,
  ],
  pieces: [..."{}[]=;,\"'\\-.e", "\\255", "nil", "(0/0)", "{[", "item(", "--", "[["],
  accepts(input) {
    const parse = () => input.startsWith("r") ? parseLuaValue(input) : [...parseLuaItems(input)];
    return survives(parse, Damage);
  },
};

const searchQueries: Target = {
  samples: [`release "new version" -beta`, "“Straße café” 東京 -„a b“", "don't ﬁx 1.2.3 😀"],
  pieces: [...`"“”-' .ßİ㍿\u0301\u200d`, '-"', "a "],
  accepts(input) {
    const query = parseSearchQuery(input);
    if (!query) return false;
    matchesQuery(query, input);
    let last = 0;
    for (const [start, end] of matchedSpans(query, input)) {
      assert.ok(last <= start && start < end && end <= input.length, "A span is out of place");
      last = end;
    }
    return true;
  },
};

const MARKUP = "<script>";
const VALUES = { a: MARKUP, b: false, list: [{ a: MARKUP }], map: { key: MARKUP } };
const TEMPLATES = {
  samples: ["Hi {a}, {b?none} {a&yes {map.key}}", "{list#{idx}: {item.a}} {map%{item}} {b~{x|f}}"],
  pieces: ["{", "}", "}", "{a&", "{b~", "{list#", "{map%", ".", "|f", "?"],
};

const messageTemplates: Target = {
  ...TEMPLATES,
  accepts: (input) => renderTemplate(input, VALUES) !== input,
};

const pageTemplates: Target = {
  ...TEMPLATES,
  accepts(input) {
    const page = pages.renderTemplate(pages.parseTemplate(input), VALUES, { f: String });
    assert.ok(input.includes("!") || !page.includes(MARKUP), "A value was not escaped");
    return page !== input;
  },
};

export const languageTargets = {
  firewall,
  luaPatterns,
  luaData,
  searchQueries,
  messageTemplates,
  pageTemplates,
};
