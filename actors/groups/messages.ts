/**
 * Groups and roles. A feature that consults them for each stanza calls {@link readStandings} once,
 * keeps the answer, and replaces it on each {@link standingsChanged}. JIDs are prepared and bare.
 */

import { defineCall, defineTopic } from "../contract/mod.ts";

/** The groups and roles of one host, from the config and the commands together. */
export interface HostStandings {
  /** The members of each group. */
  readonly groups: ReadonlyMap<string, ReadonlySet<string>>;
  /** The role of each JID that was given one, admins included. */
  readonly roles: ReadonlyMap<string, string>;
  /** What each role grants, with all that it inherits. */
  readonly permissions: ReadonlyMap<string, ReadonlySet<string>>;
  /** The host itself; its other accounts are `prosody:registered`. */
  readonly host: string;
}

/** By local domain. A service or component has those of its host, with its own admins. */
export type Standings = ReadonlyMap<string, HostStandings>;

/** The current groups and roles. */
export const readStandings = defineCall<Record<never, never>, Standings>("groups.read");

/** They changed. A command ends once the listeners are done. */
export const standingsChanged = defineTopic<Standings>("groups.changed");

/** Whether a JID is in a group. */
export function isInGroup(on: HostStandings | undefined, jid: string, group: string): boolean {
  return on?.groups.get(group)?.has(jid) ?? false;
}

/** The primary role of a JID. Whoever has none and no account on the host is `prosody:guest`. */
export function roleOf(on: HostStandings | undefined, jid: string): string {
  const isAccount = on !== undefined && jid.endsWith(`@${on.host}`);
  return on?.roles.get(jid) ?? (isAccount ? "prosody:registered" : "prosody:guest");
}

/** Whether the role of a JID grants a permission. */
export function may(on: HostStandings | undefined, jid: string, permission: string): boolean {
  return on?.permissions.get(roleOf(on, jid))?.has(permission) ?? false;
}
