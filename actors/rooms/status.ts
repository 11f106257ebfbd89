/** The status codes of XEP-0045. */

import { type Element, xml } from "../../xmpp/element.ts";
import { MUC_USER_NS } from "./namespaces.ts";
import type { Room } from "./room.ts";

/** The codes, by what they say. */
export const Status = {
  realJidsShown: 100,
  configChanged: 104,
  self: 110,
  published: 170,
  unpublished: 171,
  nowNonAnonymous: 172,
  nowSemiAnonymous: 173,
  created: 201,
  banned: 301,
  newNick: 303,
  kicked: 307,
  affiliationLost: 321,
  nowMembersOnly: 322,
  shutdown: 332,
  unreachable: 333,
} as const;

/** One `<status/>` for each code. */
export function statusElements(codes: readonly number[] = []): Element[] {
  return codes.map((code) => xml("status", { code }));
}

/** Tells everyone in a room that something about the room itself changed. */
export function announceStatus(room: Room, codes: readonly number[]): void {
  const notice = xml("x", { xmlns: MUC_USER_NS }, statusElements(codes));
  room.send(xml("message", { type: "groupchat", from: room.jid, id: crypto.randomUUID() }, notice));
}
