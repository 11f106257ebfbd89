/** The `group` and `role` commands. */

import { domainOf } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { type Actor, type CommandInput, OperatorError, put, remove } from "../contract/mod.ts";
import { readAccount, readHost } from "../lib/command-addresses.ts";
import { checkRole } from "./configured.ts";
import type { Directory } from "./directory.ts";
import type { feature, GroupsContext } from "./feature.ts";
import { type HostStandings, isInGroup } from "./messages.ts";
import { bareJid } from "./options.ts";
import { assignedRoles, memberships } from "./tables.ts";

const MAX_GROUP_LENGTH = 128;

/** Whom a command is about, and what the config says on its host. */
interface Subject {
  readonly jid: string;
  readonly host: string;
  readonly configured: HostStandings;
}

/** The runners, by their words. */
export function groupCommands(
  context: GroupsContext,
  directory: Directory,
): Actor<typeof feature>["commands"] {
  async function subjectOf({ args, flags }: CommandInput, action: string): Promise<Subject> {
    const jid = bareJid(args.jid);
    if (!jid) {
      const problem = `expected an address without a resource, got "${args.jid}"`;
      throw new OperatorError(`Cannot ${action}: ${problem}`);
    }
    const home = context.domain(domainOf(jid))?.kind === "host" ? domainOf(jid) : undefined;
    // Otherwise whoever registered the name later would get what was meant for someone else.
    if (home) await readAccount(context, jid, action);
    const named = typeof flags.host === "string" ? flags.host : home;
    const host = readHost(context, named, named ? action : `${action} without --host`);
    return { jid, host, configured: directory.configured.get(host)! };
  }

  async function hostsOf({ flags }: CommandInput, action: string): Promise<HostStandings[]> {
    const only = typeof flags.host === "string" ? readHost(context, flags.host, action) : undefined;
    return [...await directory.read()]
      .filter(([domain, { host }]) => domain === (only ?? host))
      .map(([, standings]) => standings);
  }

  return {
    async "group add"(input): Promise<void> {
      const { jid, host } = await subjectOf(input, "add the member");
      const { group = "" } = input.args;
      if (!group || group.length > MAX_GROUP_LENGTH || group !== printable(group).trim()) {
        throw new OperatorError(
          `Cannot add to "${group}": a name has 1 to ${MAX_GROUP_LENGTH} printable characters`,
        );
      }
      await directory.change(put(memberships, [jid, host, group], true));
      input.print(`Added ${jid} to ${group}`);
    },
    async "group remove"(input): Promise<void> {
      const { jid, host, configured } = await subjectOf(input, "remove the member");
      const { group = "" } = input.args;
      if (isInGroup(configured, jid, group)) {
        throw new OperatorError(
          `Cannot remove "${jid}": groups or groups_file lists it; edit that`,
        );
      }
      if (!await context.store.get(memberships, [jid, host, group])) {
        throw new OperatorError(`Cannot remove "${jid}": it is not in the group "${group}"`);
      }
      await directory.change(remove(memberships, [jid, host, group]));
      input.print(`Removed ${jid} from ${group}`);
    },
    async "group list"(input): Promise<void> {
      const rows = (await hostsOf(input, "list groups")).flatMap(({ host, groups }) =>
        [...groups].flatMap(([group, members]) => [...members].map((jid) => ({ host, group, jid })))
      );
      printRows(input, rows.filter(({ group }) => group === (input.args.group ?? group)));
    },
    async "role set"(input): Promise<void> {
      const subject = await subjectOf(input, "set the role");
      const { role = "" } = input.args;
      checkRole(role, subject.configured.permissions, "set the role");
      checkNotConfigured(subject);
      await directory.change(put(assignedRoles, [subject.jid, subject.host], role));
      input.print(`${subject.jid} is now ${role}`);
    },
    async "role unset"(input): Promise<void> {
      const subject = await subjectOf(input, "unset the role");
      checkNotConfigured(subject);
      await directory.change(remove(assignedRoles, [subject.jid, subject.host]));
      input.print(`${subject.jid} has the default role`);
    },
    async "role list"(input): Promise<void> {
      const rows = (await hostsOf(input, "list roles")).flatMap(({ host, roles }) =>
        [...roles].map(([jid, role]) => ({ host, jid, role }))
      );
      printRows(input, rows);
    },
  };
}

function checkNotConfigured({ jid, configured }: Subject): void {
  if (!configured.roles.has(jid)) return;
  throw new OperatorError(
    `Cannot change the role of "${jid}": admins or user_roles sets it; edit that`,
  );
}

function printRows(input: CommandInput, rows: Record<string, string>[]): void {
  const lineOf = (row: Record<string, string>): string =>
    Object.values(row).map(printable).join("\t");
  const sorted = rows.map((row) => ({ row, line: lineOf(row) }))
    .sort((a, b) => a.line < b.line ? -1 : 1);
  if (input.flags.json) input.print(JSON.stringify(sorted.map(({ row }) => row), null, 2));
  else for (const { line } of sorted) input.print(line);
}
