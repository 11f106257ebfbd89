/** Reading and building presence. */

import { children, type Element, text, xml } from "../../xmpp/element.ts";
import { StanzaError } from "../../xmpp/stanza.ts";

/** Plain unavailable presence. */
export function unavailableFrom(from: string): Element {
  return xml("presence", { type: "unavailable", from });
}

/** Throws unless the presence has at most one priority, in the range of RFC 6121 §4.7.2.3. */
export function checkPriority(presence: Element): void {
  const priorities = children(presence, "priority").map((priority) => text(priority).trim());
  if (priorities.length <= 1 && priorities.every(isPriority)) return;
  throw new StanzaError("bad-request", {
    text: "Cannot send presence: the priority must be one whole number from -128 to 127",
  });
}

function isPriority(value: string): boolean {
  return /^[+-]?\d+$/.test(value) && Number(value) >= -128 && Number(value) <= 127;
}
