import assert from "node:assert/strict";
import * as fc from "fast-check";
import { drySubject } from "../../actors/firewall/dry-run.ts";
import { NO_EFFECTS } from "../../actors/firewall/language/model.ts";
import { enter } from "../../actors/firewall/language/run.ts";
import { harmlessMatches } from "../../actors/firewall/shortcut.ts";
import { STOCK_SCRIPTS } from "../../actors/firewall/stock-scripts.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { compile } from "./dry.ts";

const KINDS = ["message", "presence", "iq"];
const STOCK = STOCK_SCRIPTS["module:scripts/spam-blocking.pfw"];

Deno.test("what the rules say decides which kinds of stanza may skip them", () => {
  for (
    const [scripts, skipping] of [
      [[STOCK], "message presence iq"],
      [[STOCK.replace("TO FULL JID?\nPASS.", "")], ""],
      [[STOCK, "KIND: presence\nFROM: spam.example\nDROP."], "message iq"],
      [[STOCK, "::user/spam_check_custom\nNOT KIND: iq\nLOG=seen"], "iq"],
      [["TO FULL JID?\nPASS.\n\nDROP."], "message presence iq"],
      [["TO FULL JID?\nPASS.", "DROP."], ""],
      [["%RATE r: 1\nLIMIT: r\nKIND: iq\nDROP."], ""],
    ]
  ) {
    const { rules } = compile(scripts);
    assert.equal(KINDS.filter((kind) => harmlessMatches(rules, kind)).join(" "), skipping);
  }
});

Deno.test("a stanza that may skip random rules would have passed them untouched", async () => {
  const some = (lines, minLength) =>
    fc.array(fc.constantFrom(...lines), { minLength, maxLength: 2 });
  const conditions = ["TO FULL JID?", "TO SELF?", "KIND: message", "KIND: iq", "TYPE: error"];
  const harmless = ["PASS.", "JUMP CHAIN=user/a", "JUMP CHAIN=user/b"];
  const rule = fc.tuple(
    fc.constantFrom("::deliver", "::user/a", "::user/b"),
    some(conditions.flatMap((line) => [line, `NOT ${line}`]), 0),
    some([...harmless, ...harmless, "RETURN.", "DEFAULT.", "DROP.", "STRIP=body"], 1),
  ).map((lines) => lines.flat().join("\n"));
  const script = fc.array(rule, { minLength: 2, maxLength: 4 }).map((all) => all.join("\n\n"));
  const setting = { domain: "example.net", domains: [], effects: NO_EFFECTS };
  let proven = 0;
  for (const scripts of await fc.sample(fc.tuple(script, script), { seed: 1, numRuns: 200 })) {
    const { rules } = compile(scripts);
    for (const kind of KINDS) {
      const foreseen = harmlessMatches(rules, kind);
      if (!foreseen) continue;
      if (foreseen.length > 0) proven++;
      for (const type of ["error", "other"]) {
        const stanza = parseElement(
          `<${kind} type="${type}" from="bob@example.net/a" to="bob@example.net/b"><body/></${kind}>`,
        );
        const matched = [];
        const onTried = (rule, failed) => failed || matched.push(rule);
        const subject = { ...drySubject(stanza, setting), toConnected: true, onTried };
        assert.equal(await enter(rules.chain("deliver"), subject), undefined, scripts.join("\n"));
        assert.equal(subject.stanza, stanza);
        assert.deepEqual(matched, foreseen);
      }
    }
  }
  assert.ok(proven > 30, `only ${proven} cases matched a rule`);
});
