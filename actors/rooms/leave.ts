/** The ways out of a room. */

import type { Envelope } from "../contract/mod.ts";
import { type Element, xml } from "../../xmpp/element.ts";
import { type ErrorCondition, errorOf } from "../../xmpp/stanza.ts";
import { logPresence } from "./log.ts";
import { MUC_USER_NS } from "./namespaces.ts";
import type { Occupant } from "./occupants.ts";
import { announce, type News, tellOthers, tellOwnDevices } from "./presence.ts";
import type { Room } from "./room.ts";
import { cleanStatus } from "./sanitize.ts";
import { Status, statusElements } from "./status.ts";

/**
 * The errors that say that a device cannot be reached, not that it disliked one stanza. A server
 * answers `jid-malformed` to a nick that it dislikes, and another occupant chooses that nick.
 */
const UNREACHABLE: ReadonlySet<ErrorCondition> = new Set([
  "gone",
  "item-not-found",
  "recipient-unavailable",
  "redirect",
  "remote-server-not-found",
  "remote-server-timeout",
  "service-unavailable",
]);

/** Removes an occupant with all their devices. */
export function expel(room: Room, occupant: Occupant, news: News): Promise<void> {
  const former: Occupant = { ...occupant, role: "none" };
  const departure = { ...news, gone: true };
  tellOwnDevices(room, former, departure);
  tellOthers(room, former, departure, occupant.role);
  room.occupants.delete(occupant.nick);
  return logPresence(room, occupant, departure);
}

async function removeDevice(room: Room, jid: string, news: News): Promise<void> {
  const occupant = room.occupants.at(jid);
  if (!occupant) return;
  if (occupant.devices.length === 1) return await expel(room, occupant, news);
  tellOwnDevices(room, { ...occupant, role: "none" }, { ...news, gone: true }, [jid]);
  const stayed = room.occupants.removeDevice(occupant, jid);
  if (stayed) announce(room, stayed);
}

/** Takes a device's unavailable presence. */
export function leave(room: Room, { from, stanza }: Envelope): Promise<void> {
  const status = cleanStatus(room.options, stanza);
  return removeDevice(room, from, { status, request: { from, id: stanza.attrs.id } });
}

/** Removes the device that an error came from, if the error says that it is gone. */
export async function removeIfUnreachable(room: Room, { from, stanza }: Envelope): Promise<void> {
  const condition = errorOf(stanza)?.condition;
  if (!condition || !UNREACHABLE.has(condition)) return;
  // The error's own text may name the occupant's server, so it is not passed on.
  const status = [xml("status", {}, `Removed after an error: ${condition}`)];
  await removeDevice(room, from, { status, codes: [Status.unreachable] });
}

/** Tells a client that sends presence as if it were in a room that it is not. */
export function notInRoomPresence({ from, to, stanza }: Envelope): Element {
  return xml(
    "presence",
    { type: "unavailable", from: to, to: from, id: stanza.attrs.id },
    xml(
      "x",
      { xmlns: MUC_USER_NS },
      xml(
        "item",
        { affiliation: "none", role: "none" },
        xml("reason", {}, "You are not in this room"),
      ),
      statusElements([Status.self, Status.kicked, Status.unreachable]),
    ),
  );
}
