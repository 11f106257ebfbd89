import { bareOf } from "../../xmpp/jid.ts";
import { type Awaitable, type Envelope, pass, type Verdict } from "../contract/mod.ts";
import { serve } from "../contract/serve.ts";
import { takeListEvent } from "../lib/pubsub-list.ts";
import { type Roster, RosterCache } from "../lib/roster-cache.ts";
import { BlockLists } from "./block-lists.ts";
import { block, blockedCounts } from "./blocking.ts";
import { hasSpamContent } from "./content.ts";
import type { feature } from "./feature.ts";
import { printStatus } from "./status.ts";
import { isExempt, isInCharge, isStranger } from "./strangers.ts";

serve<typeof feature>((context) => {
  const rosters = new RosterCache(context.store);
  const lists = new BlockLists(context);
  lists.configure();

  function judge(envelope: Envelope, roster: Roster): Awaitable<Verdict> {
    if (!isStranger(roster, envelope.from)) return pass();
    const reason = lists.objection(envelope);
    if (reason) return block(context, envelope, reason);
    return hasSpamContent(context, envelope)
      .then((isSpam) => isSpam ? block(context, envelope, "spam-content") : pass());
  }

  function guardAccount(envelope: Envelope): Awaitable<Verdict> {
    if (isExempt(envelope)) return pass();
    const owner = bareOf(envelope.to);
    const roster = rosters.peek(owner);
    if (roster) return judge(envelope, roster);
    return rosters.get(owner).then((loaded) => judge(envelope, loaded));
  }

  async function guardRoom(envelope: Envelope): Promise<Verdict> {
    const reason = lists.objection(envelope);
    if (!reason || await isInCharge(context, envelope)) return pass();
    return await block(context, envelope, reason);
  }

  return {
    hooks: {
      message: guardAccount,
      request: guardAccount,
      join: guardRoom,
      listEvent: (envelope) => takeListEvent(lists.all, envelope),
    },
    answers: { countSpam: () => blockedCounts(context) },
    listens: { rosterChanged: (change) => rosters.apply(change) },
    commands: { "spam status": (input) => printStatus(context, lists, input) },
    reload: () => () => lists.configure(),
  };
});
