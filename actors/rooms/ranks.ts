/** The order of affiliations and of roles. */

import type { Affiliation, Role, RoomConfig } from "./tables.ts";

/** From lowest to highest. */
export const AFFILIATIONS: readonly Affiliation[] = ["outcast", "none", "member", "admin", "owner"];

/** From lowest to highest. */
export const ROLES: readonly Role[] = ["none", "visitor", "participant", "moderator"];

/** Whether `affiliation` is `least` or higher. */
export function atLeast(affiliation: Affiliation, least: Affiliation): boolean {
  return AFFILIATIONS.indexOf(affiliation) >= AFFILIATIONS.indexOf(least);
}

/** Whether `role` is `least` or higher. */
export function roleAtLeast(role: Role, least: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(least);
}

/** The role that someone enters with; `none` if they may not enter. */
export function defaultRole(config: RoomConfig, affiliation: Affiliation): Role {
  if (atLeast(affiliation, "admin")) return "moderator";
  if (affiliation === "member") return "participant";
  if (affiliation === "outcast" || config.membersOnly) return "none";
  return config.moderated ? "visitor" : "participant";
}
