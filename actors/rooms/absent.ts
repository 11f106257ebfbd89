/** Presence about members who have reserved a nick and are not in the room. */

import type { Envelope } from "../contract/mod.ts";
import { noSuchOccupant } from "./errors.ts";
import { occupantIdOf } from "./occupant-id.ts";
import type { Occupant } from "./occupants.ts";
import { isShown, show } from "./presence.ts";
import type { Room } from "./room.ts";

/** The most that one join lists. */
const MAX_SHOWN = 500;

async function showAbsent(
  room: Room,
  user: string,
  nick: string,
  viewer: Occupant,
  device: string,
): Promise<void> {
  const id = await occupantIdOf(room, user);
  const member: Occupant = { nick, user, id, role: "none", devices: [{ jid: user, status: [] }] };
  show(room, member, viewer, [device], { gone: true, nick });
}

/** Lists them for a device that joins, if the room broadcasts the role `none`. */
export async function showAbsentMembers(
  room: Room,
  viewer: Occupant,
  device: string,
): Promise<void> {
  if (!isShown(room, "none")) return;
  const present = new Set(room.occupants.all().map(({ user }) => user));
  const absent = room.standings.all().flatMap(([user, { nick }]) =>
    nick === undefined || present.has(user) ? [] : [{ user, nick }]
  );
  await Promise.all(
    absent.slice(0, MAX_SHOWN).map(({ user, nick }) =>
      showAbsent(room, user, nick, viewer, device)
    ),
  );
}

/** Answers an occupant's presence probe for a nick. */
export async function answerProbe(room: Room, { from }: Envelope, nick: string): Promise<void> {
  const viewer = room.requireOccupant(from);
  const occupant = room.occupants.named(nick);
  if (occupant) return show(room, occupant, viewer, [from]);
  const holder = room.standings.holderOf(nick);
  if (holder === undefined) throw noSuchOccupant(nick);
  await showAbsent(room, holder, nick, viewer, from);
}
