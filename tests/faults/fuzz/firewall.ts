/** Runs a firewall script without a server. */

import { DryLists, dryRun, drySubject } from "../../../actors/firewall/dry-run.ts";
import { KeptState } from "../../../actors/firewall/kept-state.ts";
import { RuleSet } from "../../../actors/firewall/language/compile.ts";
import { NO_EFFECTS } from "../../../actors/firewall/language/model.ts";
import type { FirewallOptions } from "../../../actors/firewall/options.ts";
import { parseElement } from "../../../xmpp/parser.ts";

const DOMAIN = "example.net";
const OPTIONS = { firewall_multirate_cache_limit: 10, firewall_experimental_user_marks: true };
const MESSAGE =
  `<message from="ann@example.org/desk" to="bob@${DOMAIN}" type="chat"><body>Hi</body></message>`;

/** Returns a function that takes one message through the script. */
export function compile(text: string): () => Promise<unknown> {
  const rules = new RuleSet(DOMAIN, {
    options: OPTIONS as FirewallOptions,
    sources: new DryLists(import.meta.dirname!),
    keep: new KeptState().under("fuzz"),
    countryOf: undefined,
    warn() {},
  });
  rules.add({ name: "fuzz.pfw", path: "fuzz.pfw", text, modified: 0 });
  const stanza = parseElement(MESSAGE);
  const subject = drySubject(stanza, { domain: DOMAIN, domains: [], effects: NO_EFFECTS });
  return async () => await dryRun(rules.chain("deliver"), subject);
}
