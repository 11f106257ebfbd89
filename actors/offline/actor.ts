import { bareOf } from "../../xmpp/jid.ts";
import { takesMessages } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { Courier } from "./courier.ts";
import type { feature } from "./feature.ts";
import { Intake } from "./intake.ts";
import { Mailboxes } from "./mailboxes.ts";
import { exportMessages, importMessages } from "./transfer.ts";

serve<typeof feature>((context) => {
  const mailboxes = new Mailboxes(context);
  const courier = new Courier(context, mailboxes);
  const intake = new Intake(context, mailboxes, courier);

  // A restart may have cut a delivery short.
  for (const session of context.sessions.all()) {
    if (takesMessages(session)) void courier.deliver(bareOf(session.jid));
  }

  return {
    hooks: { store: (envelope) => intake.take(envelope) },
    answers: {
      storeOffline: ({ jid, messages }) => intake.putBack(jid, messages),
      importOffline: ({ jid, messages }) => importMessages(context.store, mailboxes, jid, messages),
      exportOffline: ({ jid }) => exportMessages(context.store, jid),
      keepUndelivered: ({ jid, messages }) => intake.takeBack(jid, messages),
      deliverBacklog: ({ jid, session }) => courier.greet(bareOf(jid), session),
    },
    listens: { accountRemoved: ({ jid }) => mailboxes.forget(jid) },
    stop: () => courier.finish(),
  };
});
