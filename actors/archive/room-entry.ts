/** What a room's stanza means for its log, and how entries look as stanzas. */

import { formatDateTime } from "../../xmpp/datetime.ts";
import {
  child,
  children,
  childText,
  type Element,
  text,
  withAttrs,
  withChildren,
  withoutChildren,
  xml,
} from "../../xmpp/element.ts";
import { parseJid, resourceOf } from "../../xmpp/jid.ts";
import { parseElement } from "../../xmpp/parser.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { type Located, MAX_ID_LENGTH, peerKey } from "../lib/timeline.ts";
import { MUC_USER_NS, withoutStanzaIds, withStanzaId } from "./content.ts";
import { type Removal, type RoomEntry, STANZA_ID_NS } from "./messages.ts";

const FASTEN_NS = "urn:xmpp:fasten:0";
const RETRACT_NS = "urn:xmpp:message-retract:1";
const OLD_RETRACT_NS = "urn:xmpp:message-retract:0";
const MODERATE_NS = "urn:xmpp:message-moderate:1";
const OLD_MODERATE_NS = "urn:xmpp:message-moderate:0";
const OCCUPANT_ID_NS = "urn:xmpp:occupant-id:0";
const MAX_EMOJI = 20;
const MAX_EMOJI_LENGTH = 32;

/** What a message does to an earlier one. */
export type Effect =
  | { readonly kind: "correction" | "retraction"; readonly target: string }
  | {
    readonly kind: "moderation";
    readonly target: string;
    readonly by?: string;
    readonly reason?: string;
  }
  | { readonly kind: "reaction"; readonly target: string; readonly emoji: readonly string[] };

/** A stanza, ready for the log. */
export interface Reading {
  readonly entry: RoomEntry;
  readonly effect?: Effect;
  /** The archive id that it replies to. */
  readonly repliesTo?: string;
  /** The stanza's `id` attribute. */
  readonly messageId?: string;
}

/** Reads a stanza of `room`. */
export function readStanza(
  room: string,
  stanza: Element,
  facts: { sender?: string; published: boolean },
): Reading {
  const nick = resourceOf(stanza.attrs.from ?? "") ?? "";
  const effect = stanza.name === "message" ? effectOf(stanza, nick === "") : undefined;
  const kind = kindOf(stanza, effect);
  const entry: RoomEntry = {
    kind,
    peer: nick,
    author: peerKey(child(stanza, "occupant-id", OCCUPANT_ID_NS)?.attrs.id ?? `/${nick}`),
    sender: facts.sender,
    published: facts.published,
    senderIds: kind === "message" ? senderIdsOf(stanza) : undefined,
    xml: serialize(storedForm(room, stanza)),
  };
  const repliesTo = child(stanza, "reply", "urn:xmpp:reply:0")?.attrs.id;
  return { entry, effect, repliesTo, messageId: stanza.attrs.id };
}

/** The removal that another server's tombstone tells of. */
export function removalIn(stanza: Element, time: number): Removal | undefined {
  if (child(stanza, "body")) return undefined;
  const retracted = child(stanza, "retracted", RETRACT_NS) ??
    child(stanza, "retracted", OLD_RETRACT_NS);
  const moderated = child(retracted, "moderated", MODERATE_NS) ??
    child(stanza, "moderated", OLD_MODERATE_NS);
  if (!moderated) return retracted && { kind: "retracted", time };
  const reason = childText(retracted, "reason") ?? childText(moderated, "reason");
  return { kind: "moderated", time, by: nickIn(stanza.attrs.from, moderated.attrs.by), reason };
}

/** The nick in `jid`, if it is an occupant's address in the room of `member`. */
export function nickIn(member: string | undefined, jid: string | undefined): string | undefined {
  const occupant = parseJid(jid ?? "");
  return occupant?.bare === parseJid(member ?? "")?.bare ? occupant?.resource : undefined;
}

/** An entry with its content gone, in both generations of XEP-0424 and XEP-0425. */
export function tombstoneOf(
  room: string,
  entry: RoomEntry,
  removal: Removal,
  noticeId?: string,
): RoomEntry {
  const original = parseElement(entry.xml);
  const { type, id, from } = original.attrs;
  const stamp = formatDateTime(removal.time);
  const by = removal.by === undefined ? undefined : `${room}/${removal.by}`;
  const moderated = removal.kind === "moderated";
  const reason = removal.reason !== undefined && xml("reason", {}, removal.reason);
  const oldMark = xml("retracted", { xmlns: OLD_RETRACT_NS, stamp });
  const tombstone = xml(
    "message",
    { type, id, from },
    child(original, "occupant-id", OCCUPANT_ID_NS),
    xml(
      "retracted",
      { xmlns: RETRACT_NS, stamp, id: noticeId },
      moderated && [xml("moderated", { xmlns: MODERATE_NS, by }), reason],
    ),
    moderated ? xml("moderated", { xmlns: OLD_MODERATE_NS, by }, oldMark, reason) : oldMark,
  );
  return { ...entry, xml: serialize(tombstone), removed: removal, reactions: undefined };
}

/** An entry as a reader gets it. */
export function stanzaOf(
  room: string,
  { id, value }: Located<RoomEntry>,
  realJids: boolean,
): Element {
  const stored = parseElement(value.xml);
  const jid = realJids ? value.sender : undefined;
  if (stored.name === "presence") return jid ? withRealJid(stored, jid) : stored;
  const message = withStanzaId(stored, room, id);
  if (!jid) return message;
  return withChildren(message, xml("x", { xmlns: MUC_USER_NS }, xml("item", { jid })));
}

function storedForm(room: string, stanza: Element): Element {
  const unaddressed = withAttrs(stanza, { to: undefined });
  if (stanza.name === "presence") return withRealJid(unaddressed, undefined);
  const unstamped = withoutStanzaIds(unaddressed, (domain) => room.endsWith(`@${domain}`));
  return withoutChildren(unstamped, (node) => node.ns === MUC_USER_NS);
}

/** Sets the occupant's real address in a presence, and removes every other. */
function withRealJid(element: Element, jid: string | undefined): Element {
  const nodes = element.children.map((node) => {
    if (typeof node === "string" || node.ns !== MUC_USER_NS) return node;
    return withRealJid(withAttrs(node, { jid: node.name === "item" ? jid : undefined }), jid);
  });
  return { ...element, children: nodes };
}

function kindOf(stanza: Element, effect: Effect | undefined): RoomEntry["kind"] {
  if (stanza.name === "presence") return "presence";
  if (effect && effect.kind !== "correction") return effect.kind;
  if (child(stanza, "body") ?? child(stanza, "x", "jabber:x:oob")) return "message";
  return child(stanza, "subject") && !child(stanza, "thread") ? "subject" : "other";
}

function senderIdsOf(stanza: Element): string[] {
  const ids = new Set([stanza.attrs.id, child(stanza, "origin-id", STANZA_ID_NS)?.attrs.id]);
  return [...ids].filter((id): id is string => id !== undefined && id.length <= MAX_ID_LENGTH);
}

function effectOf(message: Element, fromRoom: boolean): Effect | undefined {
  const retract = child(message, "retract", RETRACT_NS);
  const applyTo = child(message, "apply-to", FASTEN_NS);
  const target = retract?.attrs.id ?? applyTo?.attrs.id ?? "";
  const moderated = child(retract, "moderated", MODERATE_NS) ??
    child(applyTo, "moderated", OLD_MODERATE_NS);
  if (moderated) {
    if (!fromRoom) return undefined;
    const by = nickIn(message.attrs.from, moderated.attrs.by);
    const reason = childText(retract, "reason") ?? childText(moderated, "reason");
    return { kind: "moderation", target, by, reason };
  }
  if (retract ?? child(applyTo, "retract", OLD_RETRACT_NS)) return { kind: "retraction", target };

  const reactions = child(message, "reactions", "urn:xmpp:reactions:0");
  if (reactions) {
    const { id, to } = reactions.attrs;
    return { kind: "reaction", target: id ?? to ?? "", emoji: emojiIn(reactions) };
  }
  const replaced = child(message, "replace", "urn:xmpp:message-correct:0")?.attrs.id;
  return replaced === undefined ? undefined : { kind: "correction", target: replaced };
}

function emojiIn(reactions: Element): string[] {
  const all = new Set(children(reactions, "reaction").map((node) => text(node).trim()));
  const fitting = [...all].filter((emoji) => emoji !== "" && emoji.length <= MAX_EMOJI_LENGTH);
  return fitting.slice(0, MAX_EMOJI);
}
