/** The presence that a room sends about an occupant, and who gets which version of it. */

import { type Element, withAttrs, xml } from "../../xmpp/element.ts";
import { MUC_USER_NS } from "./namespaces.ts";
import { occupantIdElement } from "./occupant-id.ts";
import { addressesOf, type Occupant } from "./occupants.ts";
import type { Room } from "./room.ts";
import { Status, statusElements } from "./status.ts";
import type { Role } from "./tables.ts";

/** What a presence says beyond the occupant's state. */
export interface News {
  /** The occupant has left, or at least left this nick. */
  readonly gone?: boolean;
  /** Stands in for the occupant's own status. */
  readonly status?: readonly Element[];
  readonly codes?: readonly number[];
  /** The real JID of whoever caused it. */
  readonly actor?: string;
  readonly reason?: string;
  /** For the `nick` of the item. */
  readonly nick?: string;
  /** A further child of `<x/>`. */
  readonly extra?: Element;
  /** The stanza that this answers. Only its sender gets the id and the codes. */
  readonly request?: {
    readonly from: string;
    readonly id?: string;
    readonly codes?: readonly number[];
  };
}

/** What one recipient may see. */
interface View {
  /** The real JIDs to show of the occupant. */
  readonly jids: readonly string[];
  readonly actorJid: boolean;
  readonly codes?: readonly number[];
}

const ANONYMOUS: View = { jids: [], actorJid: false };

function build(room: Room, occupant: Occupant, news: News, view: View): Element {
  const { role } = occupant;
  const affiliation = room.affiliationOf(occupant.user);
  const actorNick = news.actor && room.occupants.at(news.actor)?.nick;
  const actorJid = view.actorJid ? news.actor : undefined;
  const item = (jid?: string): Element =>
    xml(
      "item",
      { affiliation, role, jid, nick: news.nick },
      Boolean(actorNick || actorJid) && xml("actor", { nick: actorNick, jid: actorJid }),
      news.reason !== undefined && xml("reason", {}, news.reason),
    );
  return xml(
    "presence",
    { from: room.addressOf(occupant.nick), type: news.gone ? "unavailable" : undefined },
    news.status ?? (!news.gone && occupant.devices[0].status),
    xml(
      "x",
      { xmlns: MUC_USER_NS },
      view.jids.length > 0 ? view.jids.map((jid) => item(jid)) : item(),
      news.extra,
      statusElements(news.codes),
      statusElements(view.codes),
    ),
    occupantIdElement(occupant.id),
  );
}

function fullView(occupant: Occupant): View {
  return { jids: addressesOf([occupant]), actorJid: true };
}

/** An occupant's presence with no real address in it. */
export function anonymousPresence(room: Room, occupant: Occupant, news: News = {}): Element {
  return build(room, occupant, news, ANONYMOUS);
}

/** Whether occupants of this role are shown to those who are not moderators. */
export function isShown(room: Room, role: Role): boolean {
  return room.config.presenceBroadcast.includes(role);
}

/** Whether `viewer` is told about someone of this role. Moderators always are. */
export function sees(room: Room, viewer: Occupant, role: Role): boolean {
  return viewer.role === "moderator" || isShown(room, role);
}

/** Sends an occupant's presence to some devices of `viewer`. */
export function show(
  room: Room,
  occupant: Occupant,
  viewer: Occupant,
  devices: readonly string[],
  news: News = {},
): void {
  const view = room.seesRealJids(viewer) ? fullView(occupant) : ANONYMOUS;
  room.send(build(room, occupant, news, view), devices);
}

/** Sends an occupant's presence to some others, in at most two multicasts. */
export function tell(
  room: Room,
  viewers: readonly Occupant[],
  occupant: Occupant,
  news: News,
): void {
  const informed = viewers.filter((viewer) => room.seesRealJids(viewer));
  const rest = viewers.filter((viewer) => !room.seesRealJids(viewer));
  room.send(build(room, occupant, news, fullView(occupant)), addressesOf(informed));
  room.send(build(room, occupant, news, ANONYMOUS), addressesOf(rest));
}

/** Sends an occupant's presence to everyone else who is told about `role`. */
export function tellOthers(
  room: Room,
  occupant: Occupant,
  news: News = {},
  role: Role = occupant.role,
): void {
  const viewers = room.occupants.all().filter((viewer) =>
    viewer.nick !== occupant.nick && sees(room, viewer, role)
  );
  tell(room, viewers, occupant, news);
}

/** Sends an occupant their own presence, on all devices or on some. */
export function tellOwnDevices(
  room: Room,
  occupant: Occupant,
  news: News = {},
  devices: readonly string[] = addressesOf([occupant]),
): void {
  for (const to of devices) {
    const request = news.request?.from === to ? news.request : undefined;
    const codes = [Status.self, ...request?.codes ?? []];
    const view = { jids: [to], actorJid: room.seesRealJids(occupant), codes };
    room.context.send(withAttrs(build(room, occupant, news, view), { to, id: request?.id }));
  }
}

/** Sends an occupant's presence to the occupant and to everyone who is told about them. */
export function announce(room: Room, occupant: Occupant, news: News = {}): void {
  tellOwnDevices(room, occupant, news);
  tellOthers(room, occupant, news);
}

/** Sends some devices of `viewer` the presence of everyone else whom `viewer` is told about. */
export function showOthers(room: Room, viewer: Occupant, devices: readonly string[]): void {
  for (const other of room.occupants.all()) {
    if (other.nick !== viewer.nick && sees(room, viewer, other.role)) {
      show(room, other, viewer, devices);
    }
  }
}
