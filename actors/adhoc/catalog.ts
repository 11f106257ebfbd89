/** Which commands there are, and who may see them. */

import { type Element, xml } from "../../xmpp/element.ts";
import { DATA_FORMS_NS } from "../../xmpp/forms.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import { basicCommands } from "./basics.ts";
import { changeCommands } from "./changes.ts";
import type { AdhocCommand } from "./command.ts";
import { type AdhocContext, COMMANDS_NS, DISCO_INFO_NS, DISCO_ITEMS_NS } from "./feature.ts";
import { listingCommands } from "./listings.ts";
import { moreCommands } from "./messages.ts";

const COMMANDS = [...basicCommands, ...changeCommands, ...listingCommands];

function mayRun(context: AdhocContext, { from, to }: Envelope, { open }: AdhocCommand): boolean {
  return open ?? context.domain(domainOf(to))?.admins.includes(bareOf(from)) ?? false;
}

function nodeOf({ stanza }: Envelope): string {
  return payloadOf(stanza)?.attrs.node ?? "";
}

/** The command that a request names, if its sender may run it. */
export function requestedCommand(context: AdhocContext, envelope: Envelope): AdhocCommand {
  const node = nodeOf(envelope);
  const command = COMMANDS.find((known) => known.node === node);
  if (!command) throw new StanzaError("item-not-found", { text: `There is no command "${node}"` });
  if (mayRun(context, envelope, command)) return command;
  throw new StanzaError("forbidden", { text: `Cannot run "${command.name}": only admins may` });
}

export async function listCommands(context: AdhocContext, envelope: Envelope): Promise<Element> {
  if (nodeOf(envelope) !== COMMANDS_NS) throw new StanzaError("item-not-found");
  const host = domainOf(envelope.to);
  const own = COMMANDS.filter((command) => mayRun(context, envelope, command));
  const more = context.canCall(moreCommands, host)
    ? await context.call(moreCommands, { host, from: envelope.from }, host)
    : [];
  const items = [...own, ...more].map(({ node, name }) => xml("item", { jid: host, node, name }));
  return xml("query", { xmlns: DISCO_ITEMS_NS, node: COMMANDS_NS }, items);
}

export function describeNode(context: AdhocContext, envelope: Envelope): Element {
  const node = nodeOf(envelope);
  const identity = node === COMMANDS_NS
    ? { type: "command-list", name: "Commands" }
    : { type: "command-node", name: requestedCommand(context, envelope).name };
  return xml(
    "query",
    { xmlns: DISCO_INFO_NS, node },
    xml("identity", { category: "automation", ...identity }),
    [COMMANDS_NS, DATA_FORMS_NS].map((feature) => xml("feature", { var: feature })),
  );
}
