/**
 * Most chat, and all that rooms send, is for a connected client. If the rules are sure to pass
 * such a stanza whatever it holds, as the stock ones are, it need not come to this worker at all.
 */

import { xml } from "../../xmpp/element.ts";
import type { StanzaKind } from "../../xmpp/stanza.ts";
import { drySubject } from "./dry-run.ts";
import type { RuleSet } from "./language/compile.ts";
import { NO_EFFECTS, type Rule, type Subject } from "./language/model.ts";

type Outlook = "goes on" | "passes" | "unknown";

/** Conditions that change nothing, and say the same of all stanzas of a kind for connected clients. */
const FORESEEABLE = ["KIND", "TO SELF", "TO FULL JID"];
const DEEPEST_JUMP = 8;

/**
 * The rules that every stanza of this kind for a connected client matches in `deliver`.
 * `undefined` unless all that they can do is jump and pass.
 */
export function harmlessMatches(rules: RuleSet, kind: StanzaKind): Rule[] | undefined {
  const sample = sampleOf(kind, rules.domain);
  const matched: Rule[] = [];

  function holds({ conditions }: Rule): boolean | undefined {
    for (const { name, run } of conditions) {
      if (!FORESEEABLE.includes(name)) return undefined;
      if (!run(sample)) return false;
    }
    return true;
  }

  function foresee(section: readonly Rule[], depth: number): Outlook {
    if (depth > DEEPEST_JUMP) return "unknown";
    for (const rule of section) {
      const matches = holds(rule);
      if (matches === false) continue;
      // Each hit of a shadow rule is logged.
      if (!matches || rule.shadow) return "unknown";
      matched.push(rule);
      for (const { name, value } of rule.actions) {
        if (name === "PASS") return "passes";
        if (name !== "JUMP CHAIN") return "unknown";
        const outlook = foresee(rules.chain(value.trim()).flat(), depth + 1);
        if (outlook !== "goes on") return outlook;
      }
    }
    return "goes on";
  }

  const isHarmless = rules.chain("deliver").every((section) => foresee(section, 0) !== "unknown");
  return isHarmless ? matched : undefined;
}

function sampleOf(kind: StanzaKind, domain: string): Subject {
  const stanza = xml(kind, { from: domain, to: `user@${domain}/device` });
  return { ...drySubject(stanza, { domain, domains: [], effects: NO_EFFECTS }), toConnected: true };
}
