/**
 * The stock rules pass whatever is for a connected client, which is most chat and all that rooms
 * send. Unless an operator's own rule stands in the way, such stanzas need not come here at all.
 */

import type { RuleSet } from "./language/compile.ts";
import type { Rule } from "./language/model.ts";
import { isSpamBlocking } from "./rule-sets.ts";

type Outlook = "goes on" | "passes" | "unknown";

const FOR_CONNECTED = new Map([["TO SELF", false], ["TO FULL JID", true]]);
const DEEPEST_JUMP = 8;

/** Whether `deliver` is sure to pass such a stanza, and to do nothing else. */
export function passesConnected(rules: RuleSet): boolean {
  return rules.chain("deliver").every((section) => foresee(section, rules, 0) !== "unknown");
}

function foresee(section: readonly Rule[], rules: RuleSet, depth: number): Outlook {
  if (depth > DEEPEST_JUMP) return "unknown";
  for (const { file, conditions, actions } of section) {
    // The hits of any other rule must be counted.
    if (!isSpamBlocking(file)) return "unknown";
    if (conditions.some(({ name }) => !FOR_CONNECTED.has(name))) return "unknown";
    if (conditions.some(({ name, negated }) => FOR_CONNECTED.get(name) === negated)) continue;
    for (const { name, value } of actions) {
      if (name === "PASS") return "passes";
      if (name !== "JUMP CHAIN") return "unknown";
      const outlook = foresee(rules.chain(value.trim()).flat(), rules, depth + 1);
      if (outlook !== "goes on") return outlook;
    }
  }
  return "goes on";
}
