/** The `spam status` command. */

import { printable } from "../../xmpp/printable.ts";
import { type CommandInput, OperatorError } from "../contract/mod.ts";
import type { BlockLists } from "./block-lists.ts";
import { blockedCounts } from "./blocking.ts";
import type { SpamContext } from "./feature.ts";

/** Prints a row for each node that is followed, and one for each reason. */
export function printStatus(context: SpamContext, followed: BlockLists, input: CommandInput): void {
  if (!context.settings.server.serving) {
    throw new OperatorError("Cannot show the lists and counts: only a running server has them");
  }
  const lists = followed.all.map(({ source: { host, service, node }, entries, ...list }) => {
    const fetched = list.fetchedAt === undefined ? null : new Date(list.fetchedAt).toISOString();
    return { host, service, node, entries: entries.size, fetched, error: list.problem };
  });
  const blocked = blockedCounts(context);
  if (input.flags.json) return input.print(JSON.stringify({ lists, blocked }, null, 2));
  for (const { host, service, node, entries, fetched, error } of lists) {
    const state = error ? `failed: ${printable(error)}` : `fetched ${fetched ?? "never"}`;
    input.print([host, service, node, `${entries} entries`, state].join("\t"));
  }
  for (const [reason, count] of Object.entries(blocked)) input.print(`${reason}\t${count} blocked`);
}
