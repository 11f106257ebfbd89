/** The groups and roles that the config gives. Mistakes are `OperatorError`s. */

import { type Domain, OperatorError, type Settings } from "../contract/mod.ts";
import { linesOf, readListFile } from "../lib/list-file.ts";
import type { HostStandings, Standings } from "./messages.ts";
import { bareJid, type GroupOptions } from "./options.ts";

/** Each inherits from the one before it. */
const STOCK_ROLES = ["guest", "registered", "member", "admin", "operator"]
  .map((name) => `prosody:${name}`);
const GROUP_HEADING = /^\[\+?(.+)\]$/;

/** Reads the groups files too. */
export async function configuredStandings(settings: Settings<GroupOptions>): Promise<Standings> {
  const standings = new Map<string, HostStandings>();
  for (const domain of settings.domains) {
    const options = settings.optionsByDomain[domain.name];
    const permissions = permissionsOf(options);
    standings.set(domain.name, {
      host: domain.host,
      groups: await groupsOf(options, domain.features.includes("groups")),
      roles: rolesOf(settings, domain, permissions),
      permissions,
    });
  }
  return standings;
}

/** Refuses a role that is not among `known`. */
export function checkRole(role: string, known: ReadonlyMap<string, unknown>, action: string): void {
  if (known.has(role)) return;
  const names = [...known.keys()].join(", ");
  throw new OperatorError(`Cannot ${action}: the role must be one of ${names}, got "${role}"`);
}

async function groupsOf(options: GroupOptions, isOn: boolean): Promise<Map<string, Set<string>>> {
  if (!isOn) return new Map();
  const listed = Object.entries(options.groups);
  const groups = new Map(listed.map(([name, members]) => [name, new Set(members)]));
  const path = options.groups_file;
  if (path === undefined) return groups;
  let group = "default";
  for (const { line, number } of linesOf(await readListFile(path))) {
    const heading = GROUP_HEADING.exec(line);
    if (heading) group = heading[1].trim();
    if (heading || line.startsWith("#")) continue;
    const jid = bareJid(line.split("=")[0].trim());
    if (!jid) {
      throw new OperatorError(
        `${path}:${number}: Cannot read "${line}": expected [GROUP], ADDRESS or ADDRESS=NAME`,
      );
    }
    groups.set(group, (groups.get(group) ?? new Set<string>()).add(jid));
  }
  return groups;
}

function rolesOf(
  settings: Settings<GroupOptions>,
  domain: Domain,
  known: ReadonlyMap<string, unknown>,
): Map<string, string> {
  const roles = new Map(Object.entries(settings.optionsByDomain[domain.name].user_roles));
  for (const role of roles.values()) checkRole(role, known, "use user_roles");
  for (const admin of domain.admins) {
    const isEverywhere = settings.server.admins.includes(admin);
    roles.set(admin, isEverywhere ? "prosody:operator" : "prosody:admin");
  }
  return roles;
}

function permissionsOf(options: GroupOptions): Map<string, Set<string>> {
  const { custom_roles, add_permissions, remove_permissions } = options;
  const definitions = new Map<string, GroupOptions["custom_roles"][number]>(
    STOCK_ROLES.map((name, rank) => [name, { inherits: rank > 0 ? [STOCK_ROLES[rank - 1]] : [] }]),
  );
  for (const role of custom_roles) {
    if (!role.name || definitions.has(role.name)) {
      throw new OperatorError(
        `Cannot use custom_roles: each needs a name of its own, got "${role.name ?? ""}"`,
      );
    }
    definitions.set(role.name, role);
  }
  for (const role in add_permissions) checkRole(role, definitions, "use add_permissions");
  for (const role in remove_permissions) checkRole(role, definitions, "use remove_permissions");
  const added = new Map(Object.entries(add_permissions));
  const removed = new Map(Object.entries(remove_permissions));

  function grantedBy(role: string, heirs: readonly string[]): Set<string> {
    if (heirs.includes(role)) {
      throw new OperatorError(`Cannot use custom_roles: "${role}" inherits from itself`);
    }
    checkRole(role, definitions, `let "${heirs.at(-1)}" inherit`);
    const { inherits = [], permissions = [] } = definitions.get(role) ?? {};
    const inherited = inherits.flatMap((parent) => [...grantedBy(parent, [...heirs, role])]);
    return new Set([...inherited, ...permissions, ...added.get(role) ?? []])
      .difference(new Set(removed.get(role)));
  }
  return new Map([...definitions.keys()].map((role) => [role, grantedBy(role, [])]));
}
