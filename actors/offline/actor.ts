import { bareOf } from "../../xmpp/jid.ts";
import type { Session } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { Courier, takesMessages } from "./courier.ts";
import type { feature } from "./feature.ts";
import { Intake } from "./intake.ts";
import { Mailboxes } from "./mailboxes.ts";

serve<typeof feature>((context) => {
  const mailboxes = new Mailboxes(context);
  const courier = new Courier(context, mailboxes);
  const intake = new Intake(context, mailboxes, courier);

  function greet(session: Session | undefined): void {
    if (takesMessages(session)) courier.deliver(bareOf(session.jid));
  }

  // A restart may have cut a delivery short, or missed a session that came online.
  for (const session of context.sessions.all()) greet(session);

  return {
    hooks: { store: (envelope) => intake.take(envelope) },
    answers: { storeOffline: ({ jid, messages }) => intake.putBack(jid, messages) },
    listens: { accountRemoved: ({ jid }) => mailboxes.forget(jid) },
    sessionChanged({ before, after }): void {
      if (!takesMessages(before)) greet(after);
    },
  };
});
