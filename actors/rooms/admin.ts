/** The `muc#admin` requests: reading and changing roles and affiliations. */

import type { Envelope } from "../contract/mod.ts";
import { children, type Element, xml } from "../../xmpp/element.ts";
import { prepareResource } from "../../xmpp/jid.ts";
import { checkAuthority, checkOutcome, setStandings } from "./affiliations.ts";
import { noSuchOccupant, quoted, reasonOf, refusal, requireJid } from "./errors.ts";
import { MUC_ADMIN_NS } from "./namespaces.ts";
import type { Occupant } from "./occupants.ts";
import { AFFILIATIONS, atLeast, ROLES } from "./ranks.ts";
import { checkRoleChange, setRole } from "./roles.ts";
import type { Room } from "./room.ts";
import type { Affiliation, Role, Standing } from "./tables.ts";

function oneOf<Word extends string>(words: readonly Word[], what: string, value?: string): Word {
  const word = words.find((candidate) => candidate === value);
  if (word) return word;
  throw refusal("bad-request", `${what} must be one of ${words.join(", ")}, got ${quoted(value)}`);
}

function itemsOf(query: Element): Element[] {
  const items = children(query, "item");
  const clear = ({ attrs }: Element): boolean =>
    (attrs.role === undefined) !== (attrs.affiliation === undefined);
  if (items.length > 0 && items.every(clear)) return items;
  throw refusal("bad-request", "The request needs items, each with a role or an affiliation");
}

/** Answers a request for everyone of some roles or affiliations. */
export function list(room: Room, { from }: Envelope, query: Element): Element {
  const lists = new Map<string, Element[]>();
  for (const { attrs: { role, affiliation } } of itemsOf(query)) {
    const key = `${role} ${affiliation}`;
    if (lists.has(key)) continue;
    lists.set(
      key,
      role === undefined
        ? affiliationList(room, from, oneOf(AFFILIATIONS, "An affiliation", affiliation))
        : roleList(room, from, oneOf(ROLES, "A role", role)),
    );
  }
  return xml("query", { xmlns: MUC_ADMIN_NS }, [...lists.values()]);
}

function roleList(room: Room, reader: string, role: Role): Element[] {
  if (!room.mayModerate(reader)) throw refusal("forbidden", "Only moderators may list roles");
  return room.occupants.all()
    .filter((occupant) => occupant.role === role)
    .map(({ nick, user, devices }) =>
      xml("item", { nick, role, affiliation: room.affiliationOf(user), jid: devices[0].jid })
    );
}

function mayList(room: Room, reader: string, listed: Affiliation): boolean {
  const own = room.affiliationOf(reader);
  if (atLeast(own, "admin")) return true;
  if (listed === "outcast") return false;
  // Members of a non-anonymous room need each other's addresses for end-to-end encryption.
  if (own === "member" && room.config.whois === "anyone") return true;
  const role = room.occupants.at(reader)?.role;
  return role !== undefined && room.config.getMemberList.includes(role);
}

function affiliationList(room: Room, reader: string, affiliation: Affiliation): Element[] {
  if (!mayList(room, reader, affiliation)) {
    throw refusal("forbidden", `You may not read this room's ${affiliation} list`);
  }
  const withReasons = room.mayModerate(reader);
  return room.standings.with(affiliation).map((jid) => {
    const { nick, reason } = room.standings.get(jid) ?? {};
    const why = withReasons && reason !== undefined && xml("reason", {}, reason);
    return xml("item", { affiliation, jid, nick }, why);
  });
}

/** Makes all the changes that a request asks for, or none of them. */
export async function modify(room: Room, { from }: Envelope, query: Element): Promise<void> {
  if (!room.mayModerate(from)) throw refusal("forbidden", "Only moderators and admins may do that");
  const standings = new Map<string, Standing>();
  const roles = new Map<string, { role: Role; reason?: string }>();
  for (const item of itemsOf(query)) {
    if (item.attrs.role === undefined) {
      const [jid, standing] = readStanding(room, item);
      checkAuthority(room, from, jid, standing.affiliation);
      standings.set(jid, standing);
    } else {
      const role = oneOf(ROLES, "A role", item.attrs.role);
      const target = targetOf(room, item);
      checkRoleChange(room, from, target, role);
      roles.set(target.nick, { role, reason: reasonOf(item) });
    }
  }
  if (standings.size > 0) {
    checkOutcome(room, standings);
    await setStandings(room, standings, from);
  }
  for (const [nick, { role, reason }] of roles) {
    const target = room.occupants.named(nick);
    if (target) await setRole(room, target, role, { actor: from, reason });
  }
}

function targetOf(room: Room, { attrs: { nick, jid } }: Element): Occupant {
  if (nick === undefined && jid === undefined) {
    throw refusal("bad-request", "An item needs a nick or a jid");
  }
  const target = nick === undefined
    ? room.occupants.of(requireJid(jid).bare)[0]
    : room.occupants.meantBy(prepareResource(nick) ?? "");
  if (!target) throw noSuchOccupant(nick ?? jid ?? "");
  return target;
}

function readStanding(room: Room, item: Element): [string, Standing] {
  const affiliation = oneOf(AFFILIATIONS, "An affiliation", item.attrs.affiliation);
  const byJid = item.attrs.jid !== undefined;
  const jid = byJid ? requireJid(item.attrs.jid).bare : targetOf(room, item).user;
  // Beside a JID, a nick is one to reserve, and an empty one frees it.
  const wanted = byJid ? item.attrs.nick : undefined;
  let nick = wanted === undefined ? room.standings.get(jid)?.nick : undefined;
  if (wanted) {
    nick = prepareResource(wanted);
    if (!nick) throw refusal("jid-malformed", `${quoted(wanted)} is not a valid nick`);
  }
  if (!atLeast(affiliation, "member")) nick = undefined;
  return [jid, { affiliation, nick, reason: reasonOf(item) }];
}
