/** Who may enter a room, and under which nick. */

import { childText, type Element } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { noSuchRoom, quoted, refusal } from "./errors.ts";
import { checkNick } from "./nicks.ts";
import { addressesOf } from "./occupants.ts";
import { atLeast } from "./ranks.ts";
import type { Room } from "./room.ts";

/** Refuses a user who is banned, or no member of a members-only room. */
export function checkStanding(room: Room, jid: string): void {
  const affiliation = room.affiliationOf(jid);
  if (room.record.locked && affiliation !== "owner") throw noSuchRoom();
  if (affiliation === "outcast") throw refusal("forbidden", "You are banned from this room");
  if (room.config.membersOnly && affiliation === "none") {
    throw refusal("registration-required", "Only members may enter this room");
  }
}

/** Refuses a device that may not enter. `request` is the `<x/>` of its presence. */
export function checkEntry(room: Room, jid: string, nick: string, request: Element): void {
  checkStanding(room, jid);
  const { password, maxOccupants } = room.config;
  if (password !== "" && !sameText(childText(request, "password") ?? "", password)) {
    throw refusal("not-authorized", "This room needs a password, and that is not it");
  }
  const { muc_max_occupants, muc_max_sessions_per_user: deviceLimit } = room.options;
  if (addressesOf(room.occupants.of(bareOf(jid))).length >= deviceLimit) {
    throw refusal("resource-constraint", `At most ${deviceLimit} of your devices may be in a room`);
  }
  // Admins always get in, or anyone could keep them out by filling the room.
  const full = room.occupants.size >= Math.min(maxOccupants || Infinity, muc_max_occupants);
  if (full && !room.occupants.named(nick) && !atLeast(room.affiliationOf(jid), "admin")) {
    throw new StanzaError("service-unavailable", { type: "wait", text: "This room is full" });
  }
}

/** Refuses a nick that is bad, or that someone other than `user` uses or has reserved. */
export function checkNickIsFree(room: Room, user: string, nick: string): void {
  checkNick(nick, room.options.muc_max_nick_length);
  if (room.occupants.namedLike(nick).some((occupant) => occupant.user !== user)) {
    throw refusal("conflict", `The nick ${quoted(nick)} is in use`);
  }
  if ((room.standings.holderOf(nick) ?? user) !== user) {
    throw refusal("conflict", `The nick ${quoted(nick)} is reserved`);
  }
}

/** Refuses a nick that `user` may not appear under. */
export function checkNickChoice(room: Room, user: string, nick: string): void {
  checkNickIsFree(room, user, nick);
  const reserved = room.standings.get(user)?.nick ?? nick;
  if (room.options.enforce_registered_nickname && reserved !== nick) {
    const text = `You must use your reserved nick, ${quoted(reserved)}`;
    throw new StanzaError("not-acceptable", { type: "cancel", text });
  }
}

/** Takes as long wherever the texts differ. */
function sameText(given: string, secret: string): boolean {
  let difference = given.length ^ secret.length;
  for (let index = 0; index < secret.length; index++) {
    difference |= given.charCodeAt(index) ^ secret.charCodeAt(index);
  }
  return difference === 0;
}
