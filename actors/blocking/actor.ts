import { serve } from "../contract/serve.ts";
import { SessionNotes } from "../lib/session-notes.ts";
import type { feature } from "./feature.ts";
import { incoming, onBehalf, outgoing } from "./filters.ts";
import { Lists } from "./lists.ts";
import { PresenceEffects } from "./presence.ts";
import { Requests } from "./requests.ts";
import { exportLists, importLists } from "./transfer.ts";

serve<typeof feature>(async (context) => {
  const lists = new Lists(context);
  const effects = new PresenceEffects(context);
  const interested = new SessionNotes<true>(context, "interested");
  const requests = new Requests(context, lists, effects, interested);
  await lists.watchOwners();
  return {
    hooks: {
      command: (envelope) => requests.answer(envelope),
      incoming: (envelope) => incoming(lists, envelope),
      outgoing: (envelope) => outgoing(lists, envelope),
      onBehalf: (envelope) => onBehalf(lists, effects, envelope),
      directed: (envelope) => onBehalf(lists, effects, envelope),
    },
    answers: {
      importBlocklists: (request) => importLists(context, lists, requests, request.lists),
      exportBlocklists: ({ owners }) => exportLists(context, owners),
    },
    listens: { accountRemoved: ({ jid }) => lists.forget(jid) },
    sessionChanged: (change) => interested.follow(change),
  };
});
