/** Refusals, and checks of input, that several parts of a room share. */

import { childText, type Element } from "../../xmpp/element.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { type ErrorCondition, StanzaError } from "../../xmpp/stanza.ts";

const MAX_REASON_LENGTH = 1000;

/** An error with a text for people. */
export function refusal(condition: ErrorCondition, text: string): StanzaError {
  return new StanzaError(condition, { text });
}

/** The sender is not in the room. A client that believes it is takes this as a cue to rejoin. */
export function notJoined(): StanzaError {
  return new StanzaError("not-acceptable", { type: "cancel", text: "You are not in this room" });
}

/** The room does not exist, or is still locked. */
export function noSuchRoom(): StanzaError {
  return refusal("item-not-found", "There is no such room");
}

/** Nobody in the room has this nick. */
export function noSuchOccupant(nick: string): StanzaError {
  return refusal("item-not-found", `Nobody in this room is called ${quoted(nick)}`);
}

/** A value from a stanza, cut short for an error's text. */
export function quoted(value: string | undefined): string {
  return `"${[...(value ?? "").slice(0, 128)].slice(0, 64).join("")}"`;
}

/** Refuses a text of more than `limit` characters. */
export function checkLength(what: string, value: string, limit: number): void {
  if (value.length <= limit) return;
  const length = [...value].length;
  if (length <= limit) return;
  throw refusal("not-acceptable", `${what} may have at most ${limit} characters, got ${length}`);
}

/** The `<reason/>` in an element, if it says anything; refuses a long one. */
export function reasonOf(parent: Element | undefined): string | undefined {
  const reason = childText(parent, "reason") ?? "";
  checkLength("A reason", reason, MAX_REASON_LENGTH);
  return reason || undefined;
}

/** A normalised address; refuses a text that is none. */
export function requireJid(value: string | undefined): Jid {
  const jid = parseJid(value ?? "");
  if (!jid) throw refusal("jid-malformed", `${quoted(value)} is not an XMPP address`);
  return jid;
}
