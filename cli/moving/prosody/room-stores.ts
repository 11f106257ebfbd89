/** Rooms and their logs. */

import { child, children } from "../../../xmpp/element.ts";
import { parseJid, resourceOf } from "../../../xmpp/jid.ts";
import type { ImportedRoom } from "../../../actors/rooms/messages.ts";
import { Damage, type Item, required, type Skip, skip } from "../items.ts";
import { entryOf } from "./account-stores.ts";
import type { LuaTable } from "./lua-data.ts";
import { eachArchived, type Neighbours, ownerOf, type Shelf, tableIn } from "./shelf.ts";
import { asNumber, asTable, asText, asTime, field, isSet, named, toXml } from "./values.ts";

const MUC_USER_NS = "http://jabber.org/protocol/muc#user";
const AFFILIATIONS = ["owner", "admin", "member", "outcast"] as const;
const ROLES = ["none", "visitor", "participant", "moderator"] as const;
const DEFAULT_HISTORY_LENGTH = 20;

const PRIVATE_MESSAGE_SENDERS = new Map<unknown, ImportedRoom["config"]["allowPm"]>([
  ["participant", "participants"],
  ["participants", "participants"],
  ["members", "participants"],
  ["moderator", "moderators"],
  ["moderators", "moderators"],
  ["none", "none"],
]);

export function* room(shelf: Shelf, neighbours: Neighbours): Generator<Item | Skip> {
  const owner = ownerOf(shelf);
  const stored = tableIn(shelf);
  const data = required(asTable(stored.get("_data")), "settings");
  const vcardShelf = neighbours("vcard_muc", shelf.user);
  if (isSet(data.get("destroyed"))) return yield skip(owner, "The room was destroyed");
  if (!isSet(data.get("persistent"))) {
    return yield skip(owner, "The room is temporary, so it ends when it is empty");
  }
  let vcard: string | undefined;
  try {
    vcard = vcardShelf && toXml(vcardShelf.value());
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    yield skip(`vCard of ${owner}`, error.message);
  }
  const subject = asText(data.get("subject"));
  const record: ImportedRoom = {
    config: configOf(data),
    standings: yield* standingsOf(owner, stored),
    subject: subject === undefined ? undefined : {
      text: subject,
      nick: resourceOf(asText(data.get("subject_from")) ?? "") ?? "",
      time: asTime(data.get("subject_time")) ?? 0,
    },
    vcard,
    prosodySalt: asText(data.get("occupant_id_salt")),
  };
  yield { kind: "rooms", owner, record };
}

function configOf(data: LuaTable): ImportedRoom["config"] {
  const broadcast = asTable(data.get("presence_broadcast"));
  return {
    name: asText(data.get("name")) ?? "",
    description: asText(data.get("description")) ?? "",
    language: asText(data.get("language")) ?? "",
    webchatUrl: asText(data.get("webchat_url")) ?? "",
    public: !isSet(data.get("hidden")),
    membersOnly: isSet(data.get("members_only")),
    memberInvites: isSet(data.get("allow_member_invites")),
    password: asText(data.get("password")) ?? "",
    moderated: isSet(data.get("moderated")),
    whois: data.get("whois") === "anyone" ? "anyone" : "moderators",
    changeSubject: isSet(data.get("changesubject")),
    allowPm: PRIVATE_MESSAGE_SENDERS.get(data.get("allow_pm")) ?? "anyone",
    presenceBroadcast: ROLES.filter((role) =>
      broadcast ? isSet(broadcast.get(role)) : role !== "none"
    ),
    historyLength: asNumber(data.get("history_length")) ?? DEFAULT_HISTORY_LENGTH,
    ...data.has("archiving") && { logging: isSet(data.get("archiving")) },
  };
}

function* standingsOf(room: string, stored: LuaTable): Generator<Skip, ImportedRoom["standings"]> {
  const standings: ImportedRoom["standings"][number][] = [];
  const inline = named(stored).filter(([key]) => !key.startsWith("_"));
  const all = stored.has("_affiliations") ? named(stored.get("_affiliations")) : inline;
  for (const [address, given] of all) {
    const jid = parseJid(address)?.bare;
    const affiliation = AFFILIATIONS.find((known) => known === given);
    const details = field(stored.get("_affiliation_data"), address);
    if (jid && affiliation) {
      const nick = asText(field(details, "reserved_nickname"));
      standings.push([jid, { affiliation, nick, reason: asText(field(details, "reason")) }]);
    } else yield skip(`affiliation of "${address}" with ${room}`, "It is not valid");
  }
  return standings;
}

export const roomLog = eachArchived((archived, shelf) => {
  const realJid = child(children(archived.element, "x", MUC_USER_NS).at(-1), "item")?.attrs.jid;
  const record = { ...entryOf(archived), sender: parseJid(realJid ?? "")?.full };
  return { kind: "room log entries", owner: ownerOf(shelf), record };
});
