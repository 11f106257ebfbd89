import { messageOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { Audience } from "./audience.ts";
import type { feature } from "./feature.ts";
import { answerQuery } from "./queries.ts";
import { removeAccount, sendCancellations } from "./removal.ts";
import { replayRequests } from "./requests.ts";
import { Rosters } from "./rosters.ts";
import { receiveSubscription, sendFor, sendSubscription } from "./subscriptions.ts";
import { exportOf, importInto } from "./transfer.ts";

serve<typeof feature>((context) => {
  const audience = new Audience(context);
  const rosters = new Rosters(context, audience);
  const parts = { context, rosters, audience };

  // Not awaited: local cancellations come back to this actor, which must be serving by then.
  Promise.all([rosters.recover(), sendCancellations(parts, [])]).catch((error) => {
    context.log.warn("Cannot finish earlier roster changes", { error: messageOf(error) });
  });

  return {
    hooks: {
      query: (envelope, handling) => answerQuery(parts, envelope, handling),
      outboundSubscription: (envelope) => sendSubscription(parts, envelope),
      inboundSubscription: (envelope) => receiveSubscription(parts, envelope),
    },
    answers: {
      cancelSubscription: ({ owner, contact }) => sendFor(parts, owner, contact, "unsubscribed"),
      async sendSubscriptionFor({ owner, contact, type }): Promise<void> {
        await sendFor(parts, owner, contact, type);
      },
      importRoster: ({ owner, ...data }) => importInto(parts, owner, data),
      exportRoster: ({ owner }) => exportOf(parts, owner),
    },
    listens: {
      accountRemoved: ({ jid }) => removeAccount(parts, jid),
      becameAvailable: ({ jid, first }) => replayRequests(parts, jid, first),
    },
    sessionChanged({ before, after }): void {
      if (before && before.id !== after?.id) audience.remove(before);
    },
  };
});
