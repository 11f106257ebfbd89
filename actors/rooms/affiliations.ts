/** Changing who is an owner, an admin, a member or banned. */

import { xml } from "../../xmpp/element.ts";
import { bareOf, localOf } from "../../xmpp/jid.ts";
import { quoted, refusal } from "./errors.ts";
import { expel } from "./leave.ts";
import { MUC_USER_NS } from "./namespaces.ts";
import { checkNick, nickKey } from "./nicks.ts";
import { addressesOf } from "./occupants.ts";
import { atLeast, defaultRole } from "./ranks.ts";
import { setRole } from "./roles.ts";
import type { Room } from "./room.ts";
import type { StandingUpdates } from "./standings.ts";
import { Status, statusElements } from "./status.ts";
import type { Affiliation, RoomRecord, Standing } from "./tables.ts";

/** Refuses a change that `actor`, a real JID, may not make. */
export function checkAuthority(room: Room, actor: string, jid: string, next: Affiliation): void {
  const own = room.affiliationOf(actor);
  if (!atLeast(own, "admin")) throw refusal("forbidden", "Only admins may change affiliations");
  const self = jid === bareOf(actor);
  if (self && next === "outcast") throw refusal("conflict", "You cannot ban yourself");
  if (own === "owner") return;
  if (!self && atLeast(room.affiliationOf(jid), "admin")) {
    throw refusal("not-allowed", "Only owners may change the affiliation of an admin or owner");
  }
  if (next === "owner" || (next === "admin" && !self)) {
    throw refusal("forbidden", "Only owners may appoint admins and owners");
  }
}

/** Refuses changes that would leave a room in a bad state, whoever makes them. */
export function checkOutcome(room: Room, updates: StandingUpdates): void {
  const { standings, options } = room;
  const claimed = new Set<string>();
  let size = standings.size;
  for (const [jid, { affiliation, nick }] of updates) {
    size += Number(affiliation !== "none") - Number(standings.get(jid) !== undefined);
    if (localOf(jid) === undefined && atLeast(affiliation, "admin")) {
      const known = standings.get(jid)?.affiliation === affiliation;
      if (!known) throw refusal("not-acceptable", `A whole domain cannot be ${affiliation}`);
    }
    if (nick === undefined) continue;
    if (nick !== standings.get(jid)?.nick) checkNick(nick, options.muc_max_nick_length);
    const holder = standings.holderOf(nick) ?? jid;
    if (claimed.has(nickKey(nick)) || !updates.has(holder)) {
      throw refusal("conflict", `The nick ${quoted(nick)} is reserved`);
    }
    claimed.add(nickKey(nick));
  }
  const limit = options.muc_max_affiliations;
  if (size > limit && size > standings.size) {
    throw refusal("resource-constraint", `A room may have at most ${limit} affiliations`);
  }
  const owners = standings.with("owner");
  const keepsOwner = owners.some((jid) => !updates.has(jid)) ||
    [...updates.values()].some(({ affiliation }) => affiliation === "owner");
  if (owners.length > 0 && !keepsOwner) {
    throw refusal("conflict", "A room needs an owner; appoint another first");
  }
}

/**
 * Stores new standings, with any changes to the room's record in the same commit, and applies
 * them to those who are in the room. `actor` is the real JID of whoever decided.
 */
export async function setStandings(
  room: Room,
  updates: StandingUpdates,
  actor?: string,
  record?: Partial<RoomRecord>,
): Promise<void> {
  const before = new Map(room.occupants.all().map(({ user }) => [user, room.affiliationOf(user)]));
  const changes = room.standings.changesFor(updates);
  if (record) await room.save(record, changes);
  else await room.context.store.commit(changes);
  room.standings.apply(updates);

  const logged: Promise<void>[] = [];
  for (const occupant of room.occupants.all()) {
    const affiliation = room.affiliationOf(occupant.user);
    const changed = affiliation !== before.get(occupant.user);
    const update = updates.get(occupant.user);
    if (!changed && !update) continue;
    const role = changed ? defaultRole(room.config, affiliation) : occupant.role;
    const removal = affiliation === "outcast" ? Status.banned : Status.affiliationLost;
    const codes = role === "none" ? [removal] : [];
    logged.push(setRole(room, occupant, role, { actor, reason: update?.reason, codes }));
  }
  for (const [jid, standing] of updates) {
    const usurpers = standing.nick === undefined ? [] : room.occupants.namedLike(standing.nick);
    for (const occupant of usurpers.filter(({ user }) => user !== jid)) {
      const news = { codes: [Status.kicked], reason: "This nickname is reserved" };
      logged.push(expel(room, occupant, news));
    }
    if (!before.has(jid)) announceAbsent(room, jid, standing);
  }
  await Promise.all(logged);
}

/** No presence can carry the news about someone who is not here, so a message does. */
function announceAbsent(room: Room, jid: string, { affiliation, nick, reason }: Standing): void {
  const notice = xml(
    "x",
    { xmlns: MUC_USER_NS },
    xml("item", { affiliation, jid, nick }, reason !== undefined && xml("reason", {}, reason)),
    affiliation === "outcast" && statusElements([Status.banned]),
  );
  const informed = room.occupants.all().filter((occupant) => room.seesRealJids(occupant));
  room.send(xml("message", { from: room.jid }, notice), addressesOf(informed));
}
