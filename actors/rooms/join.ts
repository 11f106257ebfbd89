/** Entering a room, and changing one's status or nick in it. */

import type { Envelope } from "../contract/mod.ts";
import { child, type Element } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { showAbsentMembers } from "./absent.ts";
import { checkEntry, checkNickChoice } from "./admission.ts";
import { historyFor } from "./history.ts";
import { logPresence } from "./log.ts";
import { MUC_NS } from "./namespaces.ts";
import { occupantIdOf } from "./occupant-id.ts";
import type { Device, Occupant } from "./occupants.ts";
import { announce, type News, show, showOthers, tellOthers, tellOwnDevices } from "./presence.ts";
import { defaultRole } from "./ranks.ts";
import type { Room } from "./room.ts";
import { cleanStatus } from "./sanitize.ts";
import { Status } from "./status.ts";
import { subjectMessage } from "./subject.ts";

/** The `<x/>` by which a presence asks to enter. */
export function joinRequestOf(presence: Element): Element | undefined {
  return child(presence, "x", MUC_NS);
}

/** Lets a device in. One that is in already, and has lost track, is sent everything again. */
export async function join(
  room: Room,
  envelope: Envelope,
  nick: string,
  request: Element,
  created: boolean,
): Promise<void> {
  const { from, stanza } = envelope;
  const user = bareOf(from);
  const current = room.occupants.at(from);
  // Charged first, so that guessing a password is slow too.
  if (!room.trusts(from)) room.flood.chargeUser(envelope);
  if (!current) checkEntry(room, from, nick, request);
  if (current?.nick !== nick) checkNickChoice(room, user, nick);
  const device = { jid: from, status: cleanStatus(room.options, stanza) };
  const [id, history] = await Promise.all([
    occupantIdOf(room, user),
    created ? [] : historyFor(room, request),
  ]);

  if (current && current.nick !== nick) leaveNick(room, current, from, nick);
  const role = current?.role ?? defaultRole(room.config, room.affiliationOf(user));
  const arriving = !room.occupants.named(nick);
  const occupant = addDevice(room, { nick, user, id, role, devices: [] }, device);
  showOthers(room, occupant, [from]);
  await showAbsentMembers(room, occupant, from);
  const codes = [
    ...created ? [Status.created] : [],
    ...room.config.whois === "anyone" ? [Status.realJidsShown] : [],
    ...room.published ? [Status.published] : [],
  ];
  announce(room, occupant, { request: { from, id: stanza.attrs.id, codes } });
  for (const message of [...history, subjectMessage(room)]) room.send(message, [from]);
  if (arriving) await logPresence(room, occupant);
}

/** Takes a new status or nick from a device that is in the room. */
export async function update(
  room: Room,
  envelope: Envelope,
  current: Occupant,
  nick: string,
): Promise<void> {
  const { from, stanza } = envelope;
  if (!room.trusts(from)) room.flood.charge(envelope);
  const device = { jid: from, status: cleanStatus(room.options, stanza) };
  const news: News = { request: { from, id: stanza.attrs.id } };
  if (nick === current.nick) return announce(room, addDevice(room, current, device), news);

  checkNickChoice(room, current.user, nick);
  const arriving = !room.occupants.named(nick);
  const stayed = leaveNick(room, current, from, nick);
  const occupant = addDevice(room, { ...current, nick, devices: [] }, device);
  announce(room, occupant, news);
  if (stayed) show(room, stayed, occupant, [from]);
  await Promise.all([
    !stayed && logPresence(room, current, { gone: true, nick, codes: [Status.newNick] }),
    arriving && logPresence(room, occupant),
  ]);
}

/** Adds a device to the occupant of `template`'s nick, who is made from it if need be. */
function addDevice(room: Room, template: Occupant, device: Device): Occupant {
  const before = room.occupants.named(template.nick) ?? template;
  const others = before.devices.filter(({ jid }) => jid !== device.jid);
  const occupant = { ...before, devices: [device, ...others] };
  room.occupants.set(occupant);
  return occupant;
}

/** The first half of a nick change. Returns the occupant if other devices keep the old nick. */
function leaveNick(room: Room, current: Occupant, jid: string, nick: string): Occupant | undefined {
  const news = { gone: true, nick, codes: [Status.newNick] };
  const stayed = room.occupants.removeDevice(current, jid);
  tellOwnDevices(room, current, news, [jid]);
  if (stayed) announce(room, stayed);
  else tellOthers(room, current, news);
  return stayed;
}
