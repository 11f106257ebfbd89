/** Kicks, voice and moderators. */

import { refusal } from "./errors.ts";
import { expel } from "./leave.ts";
import { addressesOf, type Occupant } from "./occupants.ts";
import { announce, isShown, type News, show, showOthers, tell } from "./presence.ts";
import { atLeast } from "./ranks.ts";
import type { Room } from "./room.ts";
import { Status } from "./status.ts";
import type { Role } from "./tables.ts";

/** Refuses a change of role that `actor`, a real JID, may not make. */
export function checkRoleChange(room: Room, actor: string, target: Occupant, role: Role): void {
  if (!room.mayModerate(actor)) throw refusal("forbidden", "Only moderators may change roles");
  const own = room.affiliationOf(actor);
  const theirs = room.affiliationOf(target.user);
  if (role === "none" && !atLeast(own, theirs)) {
    throw refusal("not-allowed", "You may not kick someone whose affiliation is above yours");
  }
  if (role !== "none" && role !== "moderator" && atLeast(theirs, "admin")) {
    throw refusal("not-allowed", "Admins and owners are always moderators");
  }
  if (atLeast(own, "admin")) return;
  if (role === "moderator") throw refusal("forbidden", "Only admins may appoint moderators");
  if (target.role === "moderator") {
    throw refusal("not-allowed", "Only admins may change the role of a moderator");
  }
  if (role === "visitor" && theirs === "member") {
    throw refusal("not-allowed", "Only admins may take the voice of a member");
  }
}

/** Gives an occupant a role and tells the room. `none` is a kick, unless `news` has other codes. */
export async function setRole(room: Room, before: Occupant, role: Role, news: News): Promise<void> {
  if (role === "none") return await expel(room, before, { codes: [Status.kicked], ...news });
  const occupant = { ...before, role };
  room.occupants.set(occupant);
  announce(room, occupant, news);

  const others = room.occupants.all().filter(({ nick }) => nick !== occupant.nick);
  const devices = addressesOf([occupant]);
  if (isShown(room, before.role) && !isShown(room, role)) {
    tell(room, others.filter((other) => other.role !== "moderator"), occupant, { gone: true });
  }
  // Moderators see real addresses, and occupants that the others do not.
  const hidden = others.filter((other) => !isShown(room, other.role));
  if (role === "moderator" && before.role !== "moderator") showOthers(room, occupant, devices);
  if (role !== "moderator" && before.role === "moderator") {
    for (const other of hidden) show(room, other, occupant, devices, { gone: true });
  }
}
