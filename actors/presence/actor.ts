import { bareOf } from "../../xmpp/jid.ts";
import { messageOf } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { KeyedQueue } from "../lib/keyed-queue.ts";
import { RosterCache } from "../lib/roster-cache.ts";
import { broadcast, broadcastPhoto, sessionEnded } from "./broadcast.ts";
import { followRoster, showCurrent, showUnavailable } from "./contacts.ts";
import { directedOf, trackDirected } from "./directed.ts";
import type { feature } from "./feature.ts";
import { accountActivity, guardSessionActivity } from "./last-activity.ts";
import { Ledger, type Sender } from "./ledger.ts";
import type { Parts } from "./parts.ts";
import { Photos } from "./photos.ts";
import { answerProbe } from "./probes.ts";
import { departures } from "./tables.ts";

serve<typeof feature>((context) => {
  const parts: Parts = {
    context,
    rosters: new RosterCache(context.store),
    photos: new Photos(context),
    ledger: new Ledger(context.memory),
    turns: new KeyedQueue(),
  };

  const endings = new Set<Promise<void>>();
  function end(sender: Sender): void {
    const ending = sessionEnded(parts, sender)
      .catch((error) => {
        context.log.warn("Cannot end presence", { jid: sender.jid, error: messageOf(error) });
      })
      .finally(() => endings.delete(ending));
    endings.add(ending);
  }

  /** Resolves once an account's departures are on disk; a read waits for earlier commits. */
  function settle(owner: string): Promise<unknown> {
    return parts.turns.run(owner, () => context.store.get(departures, [owner]));
  }

  // These sessions ended while the actor was down.
  for (const sender of parts.ledger.senders()) {
    if (context.sessions.get(sender.jid)?.id !== sender.id) end(sender);
  }

  return {
    hooks: {
      broadcast: (envelope) => broadcast(parts, envelope),
      directed: (envelope) => trackDirected(parts, envelope),
      probe: (envelope) => answerProbe(parts, envelope),
      approved: ({ from, to }) => showCurrent(parts, bareOf(from), to),
      accountActivity: (envelope) => accountActivity(parts, envelope),
      sessionActivity: (envelope) => guardSessionActivity(parts, envelope),
    },
    answers: {
      directedPresenceOf: ({ owner }) => directedOf(parts, owner),
      sendPresence: ({ owner, contact, presence }) =>
        (presence === "current" ? showCurrent : showUnavailable)(parts, owner, contact),
    },
    listens: {
      rosterChanged: (change) => followRoster(parts, change),
      avatarChanged: ({ owner }) => broadcastPhoto(parts, owner),
      async accountRemoved({ jid }): Promise<void> {
        await settle(jid);
        parts.photos.forget(jid);
      },
    },
    sessionChanged({ before, after }): void {
      if (before && before.id !== after?.id) end(before);
    },
    async stop(): Promise<void> {
      await Promise.all(endings);
      await settle("");
    },
  };
});
