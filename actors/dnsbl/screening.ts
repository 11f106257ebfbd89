/** What becomes of a new account whose address is listed. */

import { xml } from "../../xmpp/element.ts";
import { domainOf, localOf } from "../../xmpp/jid.ts";
import type { AccountChange } from "../accounts/messages.ts";
import { messageOf } from "../contract/mod.ts";
import { accountFlags, addFlag } from "../flags/messages.ts";
import { renderTemplate } from "../lib/template.ts";
import type { DnsblContext } from "./feature.ts";
import type { ListFiles } from "./files.ts";
import { lookUp } from "./lookup.ts";
import type { AccountTrait } from "./messages.ts";

/** Sets the flag of every list that hits, and sends the first message that one of them has. */
export async function screen(
  context: DnsblContext,
  files: ListFiles,
  { jid, ip, source }: AccountChange,
): Promise<void> {
  const host = domainOf(jid);
  if (!ip || !context.domain(host)?.features.includes("dnsbl")) return;
  const options = context.options(host);
  const findings = await lookUp(ip, options, files);
  for (const { list, problem } of findings) {
    if (problem) context.log.warn("Cannot ask a block list", { list: list.name, error: problem });
  }
  const hits = findings.filter(({ listed }) => listed).map(({ list }) => list);
  for (const [flag, lists] of Map.groupBy(hits, ({ flag }) => flag ?? options.dnsbl_flag)) {
    const names = lists.map(({ name }) => name).join(", ");
    context.log.info("A new account's address is listed", { jid, lists: names, flag });
    await context.call(addFlag, { jid, flag, comment: `Matched ${names}`, source: "dnsbl" })
      .catch((error: unknown) => {
        context.log.error("Cannot flag an account", { jid, flag, error: messageOf(error) });
      });
  }
  const template = hits.map(({ message }) => message ?? options.dnsbl_message).find(Boolean);
  if (!template) return;
  const registration = { ip, username: localOf(jid), host, source };
  const body = xml("body", {}, renderTemplate(template, { registration }));
  await context.route(xml("message", { from: host, to: jid }, body));
}

/** Whether an account has the flag of any of its host's lists. */
export async function traitOf(context: DnsblContext, jid: string): Promise<AccountTrait> {
  const { dnsbls, dnsbl_flag } = context.options(domainOf(jid));
  const names = new Set([dnsbl_flag, ...dnsbls.flatMap(({ flag }) => flag ?? [])]);
  const flags = await context.store.scan(accountFlags, { prefix: [jid] });
  const value = flags.some(({ key: [, name] }) => names.has(name));
  return { name: "register-dnsbl-hit", probBadTrue: 0.6, probBadFalse: 0.4, value };
}
