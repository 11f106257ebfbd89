/** What a room's message says. */

import { child, childText, type Element } from "../../xmpp/element.ts";

const PLAIN_START =
  /^<message((?: (?:from|id|type|xml:lang)=["'][^"']*["'])*)><body>([^<&]*)<\/body>/;
const LANGUAGE = / xml:lang=["']([^"']*)/;

/** Its body, or else the address of its attachment. */
export function textOfMessage(message: Element): string {
  return childText(message, "body") ?? childText(child(message, "x", "jabber:x:oob"), "url") ?? "";
}

/**
 * The same for a message as `serialize` wrote it, if it starts with a body that has no entity, and
 * has no attachment. Most do, and parsing them would be half the work of a day page.
 */
export function plainMessageOf(xml: string): { body: string; language?: string } | undefined {
  const match = xml.includes("jabber:x:oob") ? null : PLAIN_START.exec(xml);
  return match ? { body: match[2], language: LANGUAGE.exec(match[1])?.[1] } : undefined;
}
