/** Roster get and set (RFC 6121 §2). */

import { domainOf } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope, Handling } from "../contract/mod.ts";
import type { Parts } from "./parts.ts";
import { removeItem } from "./removal.ts";
import { relationIn } from "./rosters.ts";
import { readRosterSet, rosterQuery } from "./wire.ts";

/** Answers a roster query. */
export function answerQuery(parts: Parts, envelope: Envelope, handling: Handling): Promise<void> {
  if (envelope.target !== "self") {
    throw new StanzaError("forbidden", { text: "Only its owner can read or change a roster" });
  }
  const isGet = envelope.stanza.attrs.type === "get";
  return isGet ? getRoster(parts, envelope, handling) : setItem(parts, envelope, handling);
}

function getRoster(parts: Parts, envelope: Envelope, handling: Handling): Promise<void> {
  const { rosters, audience } = parts;
  const { stanza, from, to: owner, origin } = envelope;
  // The result leaves while the roster is held, so that no push can overtake it.
  return rosters.open(owner, async (roster) => {
    const version = await rosters.version(owner);
    const current = payloadOf(stanza)?.attrs.ver === version;
    audience.add(from, origin.id);
    handling.reply(current ? undefined : rosterQuery(version, roster.items));
  });
}

function setItem(parts: Parts, envelope: Envelope, handling: Handling): Promise<void> {
  const { context, rosters } = parts;
  const { id, stanza, to: owner } = envelope;
  const limits = context.options(domainOf(owner));
  const { contact, remove, name, groups } = readRosterSet(payloadOf(stanza), limits);
  const options = { version: id, beforePush: (): void => handling.reply() };
  if (remove) return removeItem(parts, owner, contact, options);
  if (contact === owner) {
    throw new StanzaError("not-allowed", { text: "Cannot add an account to its own roster" });
  }
  return rosters.open(owner, (roster) => {
    rosters.checkRoom(owner, roster, contact);
    const before = relationIn(roster, contact);
    const item = { subscription: "none" as const, ...before.item, name, groups };
    return rosters.save(owner, [{ contact, before, after: { ...before, item } }], options);
  });
}
