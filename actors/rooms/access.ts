/** Who may read a room's archive. */

import { bareOf } from "../../xmpp/jid.ts";
import { noSuchRoom, refusal } from "./errors.ts";
import type { LogAccess } from "./messages.ts";
import { atLeast } from "./ranks.ts";
import type { Room } from "./room.ts";

/** Whoever could join may read. In a room with a password, non-members prove it by being in it. */
export function accessOf(room: Room | undefined, reader: string): LogAccess {
  const affiliation = room?.affiliationOf(reader) ?? "none";
  if (!room || (room.record.locked && affiliation !== "owner")) throw noSuchRoom();
  const { membersOnly, password, whois } = room.config;
  const visits = room.occupants.of(bareOf(reader));
  const mayEnter = affiliation === "none" && !membersOnly && (password === "" || visits.length > 0);
  if (!mayEnter && !atLeast(affiliation, "member")) {
    throw refusal("forbidden", "You may not read this room's archive");
  }
  const realJids = whois === "anyone" || atLeast(affiliation, "admin") ||
    visits.some(({ role }) => role === "moderator");
  return { logId: room.record.logId, realJids };
}
