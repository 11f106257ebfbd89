import { child, type Element } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { type feature, REMINDERS_NS } from "./feature.ts";
import { Schedule } from "./schedule.ts";
import { importOnce } from "./transfer.ts";
import { readReminder, reminderElement } from "./wire.ts";

serve<typeof feature>((context) => {
  const schedule = new Schedule(context);

  async function answer({ id, time, stanza, from, to: host, origin }: Envelope): Promise<Element> {
    if (origin.kind !== "client" || origin.host !== host) {
      throw new StanzaError("forbidden", { text: `Only accounts of ${host} can have reminders` });
    }
    const request = child(stanza, "reminder", REMINDERS_NS)!;
    const cancelled = child(request, "date") ? undefined : request.attrs.id;
    if (cancelled !== undefined) {
      if (await schedule.cancel(bareOf(from), cancelled)) return reminderElement(cancelled);
      throw new StanzaError("item-not-found", { text: "You have no reminder with this id" });
    }
    const reminder = readReminder(request, time, context.options(host).reminders_max_length);
    await schedule.add(bareOf(from), id, reminder);
    return reminderElement(id, reminder);
  }

  return {
    hooks: {
      request: answer,
      sent: (envelope, outcome) => schedule.observe(envelope, outcome),
    },
    answers: { importReminder: (request) => importOnce(context.store, schedule, request) },
    listens: { accountRemoved: ({ jid }) => schedule.forget(jid) },
    stop: () => schedule.stop(),
  };
});
