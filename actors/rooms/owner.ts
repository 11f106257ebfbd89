/** The `muc#owner` requests: configuring and destroying a room. */

import type { Envelope } from "../contract/mod.ts";
import { child, childText, type Element, xml } from "../../xmpp/element.ts";
import { DATA_FORMS_NS, type FormValues, readForm } from "../../xmpp/forms.ts";
import { checkOutcome, setStandings } from "./affiliations.ts";
import { configForm, submittedConfig, submittedStaff } from "./config-form.ts";
import { quoted, reasonOf, refusal, requireJid } from "./errors.ts";
import { expel } from "./leave.ts";
import { MUC_OWNER_NS, ROOM_CONFIG_FORM } from "./namespaces.ts";
import { isShown, tell } from "./presence.ts";
import type { Registry } from "./registry.ts";
import type { Room } from "./room.ts";
import { announceStatus, Status } from "./status.ts";
import type { RoomConfig } from "./tables.ts";

/** Refuses anyone but an owner. */
export function requireOwner(room: Room, jid: string): void {
  if (room.affiliationOf(jid) !== "owner") throw refusal("forbidden", "Only owners may do that");
}

/** Answers a request for the configuration form. */
export function showConfig(room: Room, { from }: Envelope): Element {
  requireOwner(room, from);
  return xml("query", { xmlns: MUC_OWNER_NS }, configForm(room));
}

/** Takes a submitted or cancelled form, or an order to destroy the room. */
export async function obeyOwner(
  room: Room,
  { from }: Envelope,
  query: Element,
  registry: Registry,
): Promise<void> {
  const order = child(query, "destroy");
  // The server's admins must be able to get rid of any room.
  if (!order || !room.isServerAdmin(from)) requireOwner(room, from);
  if (order) {
    const venue = order.attrs.jid ? requireJid(order.attrs.jid).bare : undefined;
    const password = childText(order, "password");
    return await registry.destroy(room, { venue, password, reason: reasonOf(order) });
  }
  const element = child(query, "x", DATA_FORMS_NS);
  const form = element && readForm(element);
  if (form?.type === "submit") return await configure(room, from, form);
  if (form?.type !== "cancel") {
    throw refusal("bad-request", "The request needs a submitted form or <destroy/>");
  }
  if (room.record.locked) await registry.destroy(room);
}

async function configure(room: Room, owner: string, form: FormValues): Promise<void> {
  if (form.formType !== undefined && form.formType !== ROOM_CONFIG_FORM) {
    const got = quoted(form.formType);
    throw refusal("bad-request", `FORM_TYPE must be "${ROOM_CONFIG_FORM}", got ${got}`);
  }
  const { config: before, published: wasPublished } = room;
  const config = submittedConfig(room, form.fields);
  if (!room.isServerAdmin(owner)) checkPolicy(room, config);
  const staff = submittedStaff(room, form.fields);
  checkOutcome(room, staff);
  await setStandings(room, staff, owner, { config, locked: false });

  showOrHideRoles(room, before);
  const strangers = room.occupants.all().filter(({ user }) =>
    config.membersOnly && room.affiliationOf(user) === "none"
  );
  await Promise.all(
    strangers.map((occupant) => expel(room, occupant, { codes: [Status.nowMembersOnly] })),
  );
  const codes: number[] = [];
  if (JSON.stringify(config) !== JSON.stringify(before)) codes.push(Status.configChanged);
  if (room.published !== wasPublished) {
    codes.push(room.published ? Status.published : Status.unpublished);
  }
  if (config.whois !== before.whois) {
    codes.push(config.whois === "anyone" ? Status.nowNonAnonymous : Status.nowSemiAnonymous);
  }
  if (codes.length > 0) announceStatus(room, codes);
}

function checkPolicy({ config: before, options }: Room, config: RoomConfig): void {
  if (config.public && !before.public && !options.muc_room_allow_public) {
    throw refusal("not-acceptable", "Only the server's admins may make a room public");
  }
  if (config.persistent && !before.persistent && !options.muc_room_allow_persistent) {
    throw refusal("not-acceptable", "Only the server's admins may make a room persistent");
  }
}

/** Brings everyone's list of occupants in line with the roles that are now broadcast. */
function showOrHideRoles(room: Room, before: RoomConfig): void {
  const viewers = room.occupants.all().filter(({ role }) => role !== "moderator");
  for (const occupant of room.occupants.all()) {
    const shown = isShown(room, occupant.role);
    if (shown === before.presenceBroadcast.includes(occupant.role)) continue;
    tell(room, viewers.filter((viewer) => viewer !== occupant), occupant, { gone: !shown });
  }
}
