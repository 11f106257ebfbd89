/** The commands that need the actor. */

import { parseJid } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { type CommandInput, OperatorError } from "../contract/mod.ts";
import { addFlag, type FlagRequest, removeFlag } from "../flags/messages.ts";
import type { FirewallContext } from "./feature.ts";
import { type Rule, showPlace } from "./language/model.ts";
import type { Decision, RuleHits } from "./messages.ts";
import type { DomainRules } from "./rule-sets.ts";

/** Each rule once, since all domains count on the same counter. */
export function hitsOf(
  domains: Iterable<DomainRules>,
  undercounted: ReadonlySet<Rule["counter"]>,
): RuleHits[] {
  const rules = [...domains].flatMap(({ live, shadow }) => [
    ...live.rules,
    ...shadow?.rules.filter((rule) => rule.shadow) ?? [],
  ]);
  return Array.from(new Map(rules.map((rule) => [rule.counter, rule])).values(), (rule) => ({
    file: rule.file,
    line: rule.line,
    chain: rule.chain,
    conditions: rule.conditions.map(({ text }) => text),
    actions: rule.actions.map(({ text }) => text),
    hits: rule.counter.hits,
    partial: undercounted.has(rule.counter) || undefined,
    shadow: rule.shadow,
  }));
}

export function printStats(context: FirewallContext, rules: RuleHits[], input: CommandInput): void {
  requireServing(context);
  if (input.flags.json) return input.print(JSON.stringify(rules, null, 2));
  const rows = rules.map((rule) => [
    showPlace(rule),
    `${rule.hits}${rule.partial ? "+" : ""}`,
    rule.shadow ? "shadow" : "live",
    rule.chain,
    rule.actions.join(" "),
  ]);
  printTable(["RULE", "HITS", "MODE", "CHAIN", "ACTIONS"], rows, input);
}

export function printRecent(
  context: FirewallContext,
  latest: Decision[],
  input: CommandInput,
): void {
  requireServing(context);
  if (input.flags.json) return input.print(JSON.stringify(latest, null, 2));
  const rows = latest.map((decision) => [
    new Date(decision.time).toISOString(),
    decision.shadow ? `${decision.verdict} (shadow)` : decision.verdict,
    showPlace(decision),
    decision.kind,
    decision.from,
    decision.to,
  ]);
  printTable(["TIME", "VERDICT", "RULE", "KIND", "FROM", "TO"], rows, input);
}

export async function mark(context: FirewallContext, input: CommandInput): Promise<void> {
  const request = requestOf(input);
  await context.call(addFlag, request);
  input.warn(`Marked ${request.jid} as ${request.flag}`);
}

export async function unmark(context: FirewallContext, input: CommandInput): Promise<void> {
  const request = requestOf(input);
  const wasMarked = await context.call(removeFlag, request);
  input.warn(`${request.jid} ${wasMarked ? "is no longer" : "was not"} marked as ${request.flag}`);
}

function requestOf({ args: { jid = "", mark = "" } }: CommandInput): FlagRequest {
  const account = parseJid(jid);
  if (account?.local) return { jid: account.bare, flag: mark, source: "firewall" };
  throw new OperatorError(`Cannot change the marks of "${jid}": expected user@host`);
}

function requireServing({ settings }: FirewallContext): void {
  if (settings.server.serving) return;
  throw new OperatorError("Cannot show what the firewall did: the server is not running");
}

function printTable(heading: string[], body: string[][], { print }: CommandInput): void {
  const rows = [heading, ...body].map((row) => row.map(printable));
  const widths = heading.map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0)
  );
  for (const row of rows) {
    print(row.map((cell, at) => cell.padEnd(widths[at])).join("  ").trimEnd());
  }
}
