/** Reminders as XML. */

import { formatDateTime, parseDateTime } from "../../xmpp/datetime.ts";
import { child, childText, type Element, text, xml } from "../../xmpp/element.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { REMINDERS_NS } from "./feature.ts";
import type { Reminder } from "./tables.ts";

/** An offset can carry a date into the year 10000, which XEP-0082 cannot write in UTC. */
const END_OF_TIME = Date.UTC(10_000, 0);
const MAX_LANG_LENGTH = 64;

/** Reads the `<reminder/>` of a request that was made at `now`, or throws the error to answer. */
export function readReminder(element: Element, now: number, maxLength: number): Reminder {
  const written = childText(element, "date")?.trim();
  const note = child(element, "text");
  if (written === undefined || !note) {
    throw new StanzaError("bad-request", {
      text: "Cannot set a reminder: it needs a <date/> and a <text/>",
    });
  }
  const action = `Cannot set a reminder for "${written.slice(0, 60).toWellFormed()}"`;
  const date = parseDateTime(written) ?? parseDateTime(`${written}Z`);
  if (date === undefined || date >= END_OF_TIME) {
    throw new StanzaError("bad-request", {
      text: `${action}: the date must be a real time, such as 2031-03-04T09:00:00Z`,
    });
  }
  if (date < now) {
    throw new StanzaError("gone", { type: "modify", text: `${action}: that is in the past` });
  }
  if ([...text(note)].length > maxLength) {
    throw new StanzaError("not-acceptable", {
      text: `${action}: the text can have at most ${maxLength} characters`,
    });
  }
  return { date, text: text(note), lang: note.attrs["xml:lang"]?.slice(0, MAX_LANG_LENGTH) };
}

/** The `<reminder/>` of a result or a message. */
export function reminderElement(id: string, reminder?: Reminder): Element {
  return xml(
    "reminder",
    { xmlns: REMINDERS_NS, id },
    reminder && [
      xml("date", {}, formatDateTime(reminder.date)),
      xml("text", { "xml:lang": reminder.lang }, reminder.text),
    ],
  );
}

/** The message for a reminder that is due. It has a body, since few clients know the extension. */
export function reminderMessage(owner: string, id: string, reminder: Reminder): Element {
  return xml(
    "message",
    { from: domainOf(owner), to: owner, id },
    xml("body", { "xml:lang": reminder.lang }, reminder.text),
    reminderElement(id, reminder),
  );
}
