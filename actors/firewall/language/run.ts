/** Takes a stanza through chains. */

import { type Chain, CutOffError, type Ending, type Rule, type Subject } from "./model.ts";

const DEEPEST_JUMP = 64;

/** Runs a built-in chain, where `PASS.` ends only the section of its own script. */
export async function enter(chain: Chain, subject: Subject): Promise<Ending | undefined> {
  for (const section of chain) {
    const ending = await runSection(section, subject);
    if (ending && ending.kind !== "return" && ending.kind !== "pass") return ending;
  }
  return undefined;
}

/** Runs a chain for a jump. The caller goes on only if there is no ending. */
export async function jump(chain: Chain, subject: Subject): Promise<Ending | undefined> {
  if (++subject.depth > DEEPEST_JUMP) {
    throw new CutOffError(`The jumps were cut off at a depth of ${DEEPEST_JUMP}`);
  }
  let ending: Ending | undefined;
  for (const section of chain) {
    ending = await runSection(section, subject);
    if (ending?.kind === "return") ending = undefined;
    if (ending) break;
  }
  subject.depth--;
  return ending?.kind === "default" ? { kind: "pass", by: ending.by } : ending;
}

async function runSection(rules: readonly Rule[], subject: Subject): Promise<Ending | undefined> {
  nextRule: for (const rule of rules) {
    subject.rule = rule;
    for (const condition of rule.conditions) {
      const holds = condition.run(subject);
      if (holds instanceof Promise ? await holds : holds) continue;
      subject.onTried?.(rule, condition);
      continue nextRule;
    }
    rule.counter.hits++;
    subject.onTried?.(rule, undefined);
    for (const action of rule.actions) {
      subject.rule = rule;
      const result = action.run(subject);
      const ending = result instanceof Promise ? await result : result;
      if (ending) return ending;
    }
  }
  return undefined;
}
