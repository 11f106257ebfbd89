/** What becomes of spam. */

import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { mayBounce, StanzaError } from "../../xmpp/stanza.ts";
import { drop, type Envelope, pass, type Verdict } from "../contract/mod.ts";
import type { SpamContext } from "./feature.ts";
import { spamBlocked, type SpamReason, vetoSpam } from "./messages.ts";

const REFUSAL = "Refused as spam";
const LISTED_SOURCE = `${REFUSAL}: your server or network is on a block list. ` +
  "Please contact its operator";

/** Counts and reports a stanza, and bounces or discards it, unless another feature vetoes that. */
export async function block(
  context: SpamContext,
  { stanza, origin, from, to }: Envelope,
  reason: SpamReason,
): Promise<Verdict> {
  const options = context.options(domainOf(to));
  const action = options.anti_spam_actions[reason] ?? options.anti_spam_default_action;
  const spam = { stanza, origin, reason, action };
  if (context.canCall(vetoSpam) && await context.call(vetoSpam, spam).catch(() => false)) {
    return pass();
  }
  context.memory.set(reason, blockedCounts(context)[reason] + 1);
  context.log.debug("Spam blocked", { from: bareOf(from), to: bareOf(to), reason, action });
  await context.emit(spamBlocked, spam);
  if (action !== "bounce" || !mayBounce(stanza)) return drop();
  const text = reason === "known-spam-source" ? LISTED_SOURCE : REFUSAL;
  throw new StanzaError("policy-violation", { type: "cancel", text });
}

/** How many stanzas were blocked since the server started. */
export function blockedCounts({ memory }: SpamContext): Record<SpamReason, number> {
  const count = (reason: SpamReason): number => memory.get<number>(reason) ?? 0;
  return {
    "known-spam-source": count("known-spam-source"),
    "known-spam-jid": count("known-spam-jid"),
    "spam-content": count("spam-content"),
  };
}
