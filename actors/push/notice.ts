/** What a stanza means to a device that is asleep. */

import { child, children, childText, type Element, elements } from "../../xmpp/element.ts";
import { STANZA_ID_NS } from "../archive/messages.ts";

const CARBONS_NS = "urn:xmpp:carbons:2";
const FORWARD_NS = "urn:xmpp:forward:0";
const CALLS_NS = "urn:xmpp:jingle-message:0";
const FINGERPRINT_LENGTH = 256;

/** The name of the element that holds the ciphertext, by namespace. */
const ENCRYPTED = new Map<string | undefined, string>([
  ["eu.siacs.conversations.axolotl", "encrypted"],
  ["urn:xmpp:omemo:0", "encrypted"],
  ["urn:xmpp:omemo:1", "encrypted"],
  ["urn:xmpp:omemo:2", "encrypted"],
  ["jabber:x:encrypted", "x"],
  ["urn:xmpp:openpgp:0", "openpgp"],
]);

/** A reason to notify a device. */
export interface Notice {
  readonly important: boolean;
  /** For a carbon, the message inside. A ping and a test have none. */
  readonly stanza?: Element;
  /** Its id in the account's archive, which no other message has. */
  readonly archiveId?: string;
}

/** Judges a stanza for the account `owner`. */
export function noticeOf(owner: string, outer: Element): Notice {
  const isOwn = outer.attrs.from === owner;
  const sent = isOwn ? forwardedIn(outer, "sent") : undefined;
  const stanza = sent ?? (isOwn ? forwardedIn(outer, "received") : undefined) ?? outer;
  const stamp = children(stanza, "stanza-id", STANZA_ID_NS).find(({ attrs }) => attrs.by === owner);
  return { stanza, important: !sent && isImportant(stanza), archiveId: stamp?.attrs.id };
}

/** Names a message across its ways to a device. Without an archive id, two can be alike. */
export function fingerprintOf({ stanza, archiveId }: Notice): string | undefined {
  if (archiveId !== undefined || stanza?.name !== "message") return archiveId;
  const { id, from } = stanza.attrs;
  const parts = [id, from, childText(stanza, "body")];
  // Joining makes a copy, whereas a slice would keep the whole body in memory.
  return parts.map((part) => part?.slice(0, FINGERPRINT_LENGTH / parts.length)).join(" ");
}

export function isCallProposal(stanza: Element): boolean {
  return child(stanza, "propose", CALLS_NS) !== undefined;
}

function isImportant(stanza: Element): boolean {
  const { type } = stanza.attrs;
  if (stanza.name !== "message" || type === "headline") return false;
  if (elements(stanza).some(({ name, ns }) => ENCRYPTED.get(ns) === name)) return true;
  if (isCallProposal(stanza)) return true;
  if (type === "groupchat" && child(stanza, "subject")) return false;
  return Boolean(childText(stanza, "body"));
}

function forwardedIn(carbon: Element, direction: string): Element | undefined {
  const forwarded = child(child(carbon, direction, CARBONS_NS), "forwarded", FORWARD_NS);
  return child(forwarded, "message", carbon.ns);
}
