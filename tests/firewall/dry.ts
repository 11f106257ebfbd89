/** Runs scripts without a server. */

import { DryLists, dryRun, drySubject } from "../../actors/firewall/dry-run.ts";
import { KeptState } from "../../actors/firewall/kept-state.ts";
import { RuleSet } from "../../actors/firewall/language/compile.ts";
import { CutOffError, NO_EFFECTS } from "../../actors/firewall/language/model.ts";
import { parseElement } from "../../xmpp/parser.ts";

export const ADDRESSES = `from="ann@example.org/desk" to="bob@example.net"`;

export function chat(body = "Hi", addresses = ADDRESSES) {
  return `<message ${addresses} type="chat" id="m1"><body>${body}</body></message>`;
}

/** The scripts are called 1.pfw, 2.pfw and so on. */
export function compile(scripts: string | string[], { directory = "/", countryOf } = {}) {
  const warnings: string[] = [];
  const lists = new DryLists(directory);
  const rules = new RuleSet("example.net", {
    options: { firewall_multirate_cache_limit: 1000, firewall_experimental_user_marks: true },
    sources: lists,
    keep: new KeptState().under("test"),
    countryOf,
    warn: (warning) => warnings.push(warning),
  });
  [scripts].flat().forEach((text, index) => {
    const name = `${index + 1}.pfw`;
    rules.add({ name, path: name, text, modified: 0 });
  });

  async function run(stanza = chat(), ip?: string) {
    const [logged, sent] = [[], []];
    const effects = {
      ...NO_EFFECTS,
      log: (_level, text) => logged.push(text),
      send: (stanza) => void sent.push(stanza),
      reply: (stanza) => sent.push(stanza),
    };
    const domains = [{ name: "example.net", kind: "host", admins: ["bob@example.net"] }];
    const setting = { domain: "example.net", domains, effects, ip };
    const subject = drySubject(parseElement(stanza), setting);
    const ending = await dryRun(rules.chain("deliver"), subject);
    const verdict = ending instanceof CutOffError ? "cut-off" : ending?.kind ?? "none";
    return { verdict, ending, logged, sent, stanza: subject.stanza };
  }

  const drops = async (stanza?: string, ip?: string) => (await run(stanza, ip)).verdict === "drop";
  return { rules, run, drops, warnings, lists };
}
