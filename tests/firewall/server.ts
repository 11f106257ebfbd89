/** The one server of these tests, which each of them gives its own rules. */

import { countryDatabase } from "../support/mmdb.ts";
import { sharedServer } from "../support/mod.ts";
import { say, saying } from "./stanzas.ts";

export * from "./stanzas.ts";

export const server = sharedServer({
  config: { firewall_scripts: ["rules.pfw"], geoip_ipv4_country: "countries.mmdb" },
  files: { "rules.pfw": "", "countries.mmdb": countryDatabase({ "127.0.0.0/8": "NL" }) },
});

export async function useRules(rules: string, config = {}) {
  server.writeFile("rules.pfw", rules);
  await server.reload(config);
}

/** Whether a message gets through, under rules that bounce those that do not. */
export async function arrives(sender, recipient, body = "Hi", to = recipient.jid) {
  say(sender, to, body);
  const bounced = await sender.drain(`<message type="error"/>`);
  if (bounced.length === 0) await recipient.expect(saying(body));
  return bounced.length === 0;
}

/** Lets `watcher` see the presence of `contact`. Both are online. */
export async function subscribe(watcher, contact) {
  watcher.send(`<presence to="${contact.bare}" type="subscribe"/>`);
  await contact.expect(`<presence type="subscribe"/>`);
  contact.send(`<presence to="${watcher.bare}" type="subscribed"/>`);
  await watcher.expect(`<presence from="${contact.jid}"/>`);
}

export const SPAM_BLOCKING = "module:scripts/spam-blocking.pfw";

export async function report(name: "stats" | "recent") {
  return JSON.parse((await server.run("firewall", name, "--json")).stdout);
}
