/** The `flags` commands. */

import { domainOf, localOf } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { accounts } from "../accounts/messages.ts";
import { type Actor, type CommandInput, messageOf } from "../contract/mod.ts";
import { readAccount, readHost } from "../lib/command-addresses.ts";
import type { feature, FlagsContext } from "./feature.ts";
import type { Ledger } from "./ledger.ts";
import { accountFlags, type FlagRequest, type ImportedFlag as Row } from "./messages.ts";

/** The runners, by their words. */
export function flagCommands(
  context: FlagsContext,
  ledger: Ledger,
): Actor<typeof feature>["commands"] {
  async function* flagsOn(host: string): AsyncGenerator<Row> {
    for await (const { key: [jid, flag], value } of context.store.iterate(accountFlags)) {
      if (domainOf(jid) === host) yield { jid, flag, ...value };
    }
  }

  return {
    async "flags add"(input): Promise<void> {
      await ledger.add(requestOf(input), input.args.comment);
      input.print("Flag added");
    },
    async "flags remove"(input): Promise<void> {
      if (!await ledger.remove(requestOf(input))) input.warn("The flag was not set");
      input.print("Flag removed");
    },
    async "flags list"(input): Promise<void> {
      const jid = await readAccount(context, input.args.jid ?? "", "list flags");
      const rows = [...await ledger.of(jid)].map(([flag, record]) => ({ jid, flag, ...record }));
      printRows(input, rows, ({ flag }) => flag, "flags");
    },
    async "flags find"(input): Promise<void> {
      const rows: Row[] = [];
      for await (const row of flagsOn(readHost(context, input.args.host, "find flags"))) {
        if (row.flag === input.args.flag) rows.push(row);
      }
      rows.sort((a, b) => usernameOf(a) < usernameOf(b) ? -1 : 1);
      printRows(input, rows, usernameOf, "accounts");
    },
    async "flags migrate_marks"(input): Promise<number> {
      const host = readHost(context, input.args.host, "migrate marks");
      const comment = `Migrated from a firewall mark on ${localTime(Date.now() / 1000)}`;
      const marked = new Set<string>();
      for await (const { jid, mark } of flagsOn(host)) if (mark) marked.add(jid);
      let unmarked = 0;
      for await (const { key: [jid] } of context.store.iterate(accounts)) {
        if (domainOf(jid) === host && !marked.has(jid)) unmarked++;
      }
      let errors = 0;
      for (const jid of marked) {
        await ledger.migrateMarks(jid, comment).catch((error: unknown) => {
          errors++;
          input.warn(`${jid}: ${messageOf(error)}`);
        });
      }
      const migrated = marked.size - errors;
      input.print(`${migrated} migrated, ${unmarked} users without marks, ${errors} errors`);
      return errors > 0 ? 1 : 0;
    },
  };
}

function requestOf({ args }: CommandInput): FlagRequest {
  return { jid: args.jid ?? "", flag: args.flag ?? "", source: "command" };
}

function usernameOf({ jid }: Row): string {
  return localOf(jid) ?? jid;
}

function printRows(
  input: CommandInput,
  rows: readonly Row[],
  nameOf: (row: Row) => string,
  noun: string,
): void {
  if (input.flags.json) {
    const objects = rows.map(({ jid, flag, when, comment }) => {
      return { jid, flag, time: new Date(when * 1000).toISOString(), comment };
    });
    return input.print(JSON.stringify(objects, null, 2));
  }
  for (const row of rows) {
    input.print([nameOf(row), localTime(row.when), row.comment ?? ""].map(printable).join("\t"));
  }
  input.print(`${rows.length} ${noun} listed`);
}

/** As in `2026-03-01 17:05`. */
function localTime(seconds: number): string {
  const offsetMs = new Date(seconds * 1000).getTimezoneOffset() * 60_000;
  return new Date(seconds * 1000 - offsetMs).toISOString().slice(0, 16).replace("T", " ");
}
