/** `firewall check`, `firewall test` and `firewall explain`. */

import { OperatorError } from "../../actors/contract/mod.ts";
import { dryRun, type DrySetting, drySubject } from "../../actors/firewall/dry-run.ts";
import {
  type Chain,
  CutOffError,
  type Effects,
  type Ending,
  NO_EFFECTS,
  showPlace,
  type Subject,
} from "../../actors/firewall/language/model.ts";
import { BUILT_IN_CHAINS } from "../../actors/firewall/language/syntax.ts";
import { type Element, withAttrs } from "../../xmpp/element.ts";
import { normalizeIp } from "../../xmpp/ip.ts";
import { printable } from "../../xmpp/printable.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { errorReply, mayBounce } from "../../xmpp/stanza.ts";
import type { LocalCommand, LocalInput } from "../local-command.ts";
import { readLines, stanzasIn } from "./firewall-input.ts";
import { checkConfigured, fetchLists, openWorkbench } from "./firewall-workbench.ts";

const scripts = [{
  name: "script",
  description: "Files or module:scripts/NAME.pfw (default: those in the config)",
  optional: true,
  variadic: true,
}];

const flags = [
  { name: "chain", value: "name", description: "The chain to enter (default: deliver)" },
  {
    name: "host",
    value: "name",
    description: "The host whose rules these are (default: the first)",
  },
  { name: "ip", value: "address", description: "Where the stanzas come from" },
];

export const check: LocalCommand = {
  description: "Check firewall scripts and their list files for mistakes",
  arguments: scripts,
  async run(input) {
    if (input.rest.length > 0) await openWorkbench(input);
    const names = input.rest.length > 0 ? input.rest : await checkConfigured(input);
    for (const name of names) input.print(`${name}: OK`);
  },
};

export const test: LocalCommand = {
  description: "Run the stanzas on stdin through firewall scripts, and print those that pass",
  arguments: scripts,
  flags,
  async run(input) {
    const { print, warn } = input;
    const show = (label: string, stanza: Element) => warn(`** ${label}:\n${serialize(stanza)}\n`);
    const { chain, setting } = await prepare(input, {
      ...NO_EFFECTS,
      send: (stanza) => show("Sent", stanza),
      reply: (stanza) => show("Reply", stanza),
      log: (level, text) => warn(`** ${level}\t${printable(text)}`),
    });
    const lines = await readLines();
    let [passed, dropped] = [0, 0];
    for (const { stanza } of stanzasIn(lines)) {
      const subject = drySubject(withLanguage(stanza), setting);
      const ending = await dryRun(chain, subject);
      if (!ending || (!(ending instanceof CutOffError) && ending.kind === "pass")) {
        passed++;
        print(`${serialize(subject.stanza)}\n`);
        continue;
      }
      dropped++;
      if (ending instanceof CutOffError) warn(`** ${describe(ending, subject)}`);
      else if (ending.kind === "bounce" && mayBounce(stanza)) {
        show("Reply", errorReply(stanza, ending.error.toElement()));
      }
    }
    const counts = { processed: passed + dropped, passed, dropped, "input lines": lines.length };
    const rows = Object.entries(counts).map(([label, count]) => `${count}\t${label}`);
    for (const row of ["Summary", "-------", "", ...rows, ""]) warn(`** ${row}`);
  },
};

export const explain: LocalCommand = {
  description: "Show, for each stanza on stdin, every rule tried and the one that decided",
  arguments: scripts,
  flags,
  async run(input) {
    const { print } = input;
    const { chain, setting } = await prepare(input, NO_EFFECTS);
    let count = 0;
    for (const { stanza, line } of stanzasIn(await readLines())) {
      print(`Stanza ${++count}, input line ${line}: ${serialize({ ...stanza, children: [] })}`);
      const subject: Subject = {
        ...drySubject(stanza, setting),
        onTried(rule, failed) {
          const result = failed
            ? `no match  ${failed.text}`
            : `matched   ${rule.actions.map(({ text }) => text).join("  ")}`;
          print(`${"  ".repeat(subject.depth + 1)}${showPlace(rule)}  ${result}`);
        },
      };
      print(`  => ${describe(await dryRun(chain, subject), subject)}\n`);
    }
  },
};

async function prepare(
  input: LocalInput,
  effects: Effects,
): Promise<{ chain: Chain; setting: DrySetting }> {
  const { rules, lists, settings: { domains } } = await openWorkbench(input);
  const name = String(input.flags.chain ?? "deliver");
  if (rules.chain(name).length === 0 && !BUILT_IN_CHAINS.some((known) => known === name)) {
    throw new OperatorError(`Cannot enter chain "${name}": no script has rules in it`);
  }
  const ip = normalizeIp(String(input.flags.ip));
  if (input.flags.ip !== undefined && !ip) {
    throw new OperatorError(`Cannot use "${input.flags.ip}": expected an IP address`);
  }
  await fetchLists(lists, input);
  return { chain: rules.chain(name), setting: { domain: rules.domain, domains, ip, effects } };
}

function withLanguage(stanza: Element): Element {
  return withAttrs(stanza, { "xml:lang": stanza.attrs["xml:lang"] ?? "en" });
}

function describe(ending: Ending | CutOffError | undefined, { rule }: Subject): string {
  if (!ending) return "passed: no rule decided";
  if (ending instanceof CutOffError) {
    return `refused by ${rule && showPlace(rule)}: ${ending.message}`;
  }
  const by = `by ${showPlace(ending.by)}`;
  if (ending.kind === "bounce") return `bounced with ${ending.error.condition} ${by}`;
  if (ending.kind === "drop") return `dropped ${by}`;
  return ending.kind === "redirect" ? `redirected ${by}` : `passed ${by}`;
}
