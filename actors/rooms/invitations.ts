/** Invitations that go through the room, and their refusals. */

import type { Envelope } from "../contract/mod.ts";
import { child, type Element, xml } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { checkOutcome, setStandings } from "./affiliations.ts";
import { reasonOf, refusal, requireJid } from "./errors.ts";
import { DIRECT_INVITE_NS, MUC_USER_NS } from "./namespaces.ts";
import { addressesOf } from "./occupants.ts";
import { atLeast } from "./ranks.ts";
import type { Room } from "./room.ts";
import type { Standing } from "./tables.ts";

const MAX_INVITEES = 20;

/** Sends on an occupant's invitations. In a members-only room, the invitees become members. */
export async function invite(
  room: Room,
  envelope: Envelope,
  invites: readonly Element[],
): Promise<void> {
  const { from, stanza } = envelope;
  const { membersOnly, memberInvites, password, whois } = room.config;
  const host = room.requireOccupant(from);
  const restricted = membersOnly && !memberInvites && !atLeast(room.affiliationOf(from), "admin");
  if (restricted || host.role === "visitor") {
    throw refusal("forbidden", "You may not invite others to this room");
  }
  if (invites.length > MAX_INVITEES) {
    throw refusal("policy-violation", `One message may invite at most ${MAX_INVITEES} people`);
  }
  const guests = invites.map((element) => {
    // Owners are charged too: anyone can own a room, and invitations reach strangers.
    room.flood.chargeUser(envelope);
    const thread = child(element, "continue");
    return { jid: requireJid(element.attrs.to), reason: reasonOf(element), thread };
  });
  if (membersOnly) await admit(room, from, guests.map(({ jid }) => jid.bare));

  const inviter = whois === "anyone" ? from : room.addressOf(host.nick);
  for (const { jid, reason, thread } of guests) {
    room.invitations.set(jid.bare, host.user);
    const because = reason === undefined ? "" : ` (${reason})`;
    room.context.send(xml(
      "message",
      { from: room.jid, to: jid.full, id: stanza.attrs.id },
      xml(
        "x",
        { xmlns: MUC_USER_NS },
        xml("invite", { from: inviter }, xml("reason", {}, reason), thread),
        password !== "" && xml("password", {}, password),
      ),
      xml("x", { xmlns: DIRECT_INVITE_NS, jid: room.jid, reason, password: password || undefined }),
      xml("body", {}, `${inviter} invited you to the room ${room.jid}${because}`),
    ));
  }
}

async function admit(room: Room, host: string, guests: readonly string[]): Promise<void> {
  const strangers = guests.filter((jid) => room.affiliationOf(jid) === "none");
  if (strangers.some((jid) => !jid.includes("@"))) {
    throw refusal("not-acceptable", "Cannot invite a whole domain to a members-only room");
  }
  if (strangers.length === 0) return;
  const members = new Map<string, Standing>(
    strangers.map((jid) => [jid, { affiliation: "member" }]),
  );
  checkOutcome(room, members);
  await setStandings(room, members, host);
}

/** Passes a refusal on to the inviter, once: it must not be a way for strangers to reach occupants. */
export function decline(room: Room, { from, stanza }: Envelope, element: Element): void {
  const reason = reasonOf(element);
  const inviter = room.invitations.get(bareOf(from));
  if (inviter === undefined) return;
  room.invitations.delete(bareOf(from));
  const inviters = room.occupants.of(inviter);
  const refused = xml(
    "decline",
    { from: bareOf(from) },
    reason !== undefined && xml("reason", {}, reason),
  );
  const notice = xml("x", { xmlns: MUC_USER_NS }, refused);
  room.send(xml("message", { from: room.jid, id: stanza.attrs.id }, notice), addressesOf(inviters));
}
