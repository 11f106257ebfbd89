/** The stanzas of the reminder tests. */

import { elements } from "../../xmpp/element.ts";
import { errorOf } from "../../xmpp/stanza.ts";
import type { Client } from "../support/mod.ts";

export const NS = "urn:xmpp:reminders:0";

export const setting = (host: string, date: string, text: string) =>
  `<iq type="set" to="${host}"><reminder xmlns="${NS}"><date>${date}</date>` +
  `<text xml:lang="en">${text}</text></reminder></iq>`;

export const cancelling = (host: string, id?: string) =>
  `<iq type="set" to="${host}"><reminder xmlns="${NS}" id="${id}"/></iq>`;

/** Tries a later time if the machine is so busy that the request arrives after the first. */
export async function remindSoon(client: Client, text: string, delayMs = 100) {
  const date = Date.now() + delayMs;
  const reply = await client.stream.request(
    setting(client.host, new Date(date).toISOString(), text),
  );
  const error = errorOf(reply);
  if (error?.condition === "gone") return await remindSoon(client, text, delayMs * 2);
  if (error) throw error;
  return { id: elements(reply)[0].attrs.id, date };
}
