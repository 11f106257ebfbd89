import { child, childText, type Element } from "../../xmpp/element.ts";

/** What a room's message says: its body, or else the address of its attachment. */
export function textOfMessage(message: Element): string {
  return childText(message, "body") ?? childText(child(message, "x", "jabber:x:oob"), "url") ?? "";
}
