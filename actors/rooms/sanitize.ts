/** Removes from occupants' stanzas what only the room may say. */

import { DELAY_NS } from "../../xmpp/datetime.ts";
import { type Element, elements, withoutChildren } from "../../xmpp/element.ts";
import { serialize } from "../../xmpp/serialize.ts";
import { refusal } from "./errors.ts";
import * as ns from "./namespaces.ts";
import type { RoomOptions } from "./options.ts";

const MODERATION_NAMESPACES = new Set<string | undefined>([ns.MODERATE_NS, ns.OLD_MODERATE_NS]);

const RESERVED_NAMESPACES = new Set([
  ...MODERATION_NAMESPACES,
  ns.MUC_NS,
  ns.MUC_USER_NS,
  ns.OCCUPANT_ID_NS,
  DELAY_NS,
  "jabber:x:delay",
  "urn:xmpp:hats:0",
]);

function isForged(node: Element): boolean {
  if (RESERVED_NAMESPACES.has(node.ns)) return true;
  switch (node.ns) {
    case ns.STANZA_ID_NS:
      return node.name === "stanza-id";
    case ns.RETRACT_NS:
    case ns.OLD_RETRACT_NS:
    case ns.FASTEN_NS:
      return claimsRemoval(node);
    default:
      return false;
  }
}

/** Tombstones and moderation notices, as opposed to an author's request to retract. */
function claimsRemoval(node: Element): boolean {
  return node.name === "retracted" || MODERATION_NAMESPACES.has(node.ns) ||
    elements(node).some(claimsRemoval);
}

/** A message without forged markup. */
export function cleanMessage(message: Element): Element {
  return withoutChildren(message, isForged);
}

/** The children of a presence that the room passes on. They are kept, so their size is bounded. */
export function cleanStatus(options: RoomOptions, presence: Element): Element[] {
  const status = elements(presence).filter((node) => !isForged(node));
  const size = status.reduce((sum, node) => sum + serialize(node).length, 0);
  const limit = options.muc_max_presence_size;
  if (size <= limit) return status;
  // Leaving must always work.
  if (presence.attrs.type === "unavailable") return [];
  throw refusal("policy-violation", `Presence may have at most ${limit} characters, got ${size}`);
}
