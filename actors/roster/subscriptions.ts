/**
 * Subscriptions (RFC 6121 §3). The sender's half and the recipient's half share nothing but the
 * stanza, so either party can be on another server.
 */

import { withAttrs } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { drop, type Envelope, replace, type Verdict } from "../contract/mod.ts";
import type { Parts } from "./parts.ts";
import { admitRequest } from "./requests.ts";
import { relationIn } from "./rosters.ts";
import { inboundStep, outboundStep, type SubscriptionType } from "./states.ts";
import { subscriptionStanza } from "./wire.ts";

/** The sender's half: updates its roster, and lets the stanza go on from the bare JID. */
export async function sendSubscription({ rosters }: Parts, envelope: Envelope): Promise<Verdict> {
  const { id, stanza } = envelope;
  const owner = bareOf(envelope.from);
  const contact = bareOf(envelope.to);
  if (contact === owner) return drop();
  const passes = await rosters.open(owner, async (roster) => {
    const before = relationIn(roster, contact);
    const step = outboundStep(before, stanza.attrs.type as SubscriptionType);
    if (step.next.item) rosters.checkRoom(owner, roster, contact);
    // On a retry after a crash, the stanza may have had its effect here without having left.
    const retried = !step.passes && await rosters.version(owner) === id;
    await rosters.save(owner, [{ contact, before, after: step.next }], {
      version: step.passes ? id : undefined,
    });
    return step.passes || retried;
  });
  return passes ? replace(withAttrs(stanza, { from: owner, to: contact })) : drop();
}

/** The recipient's half. A missing account is as silent as one that does not answer. */
export async function receiveSubscription(parts: Parts, envelope: Envelope): Promise<void> {
  const { context, rosters, audience } = parts;
  const owner = envelope.to;
  const contact = bareOf(envelope.from);
  const notice = withAttrs(envelope.stanza, { from: contact, to: owner });
  const type = notice.attrs.type as SubscriptionType;
  if (contact === owner) return;
  const deliver = (): void => audience.deliver(owner, notice);
  await rosters.open(owner, async (roster) => {
    const before = relationIn(roster, contact);
    const { next: after, passes, approves } = inboundStep(before, type);
    if (after.pending && !before.pending) {
      if (!await context.accountExists(owner)) return;
      const edits = admitRequest(context, roster, { ...envelope, stanza: notice, from: contact });
      return await rosters.save(owner, edits, { beforePush: deliver });
    }
    await rosters.save(owner, [{ contact, before, after }], {
      beforePush: passes ? deliver : undefined,
    });
    if (approves) context.send(subscriptionStanza("subscribed", owner, contact));
  });
}

/** Sends a subscription stanza for an owner. Resolves with whether that changed anything. */
export function sendFor(
  parts: Parts,
  owner: string,
  contact: string,
  type: SubscriptionType,
): Promise<boolean> {
  const { context, rosters } = parts;
  return rosters.open(owner, async (roster) => {
    if (contact === owner) return false;
    const before = relationIn(roster, contact);
    const { next: after, passes } = outboundStep(before, type);
    if (after.item) rosters.checkRoom(owner, roster, contact);
    await rosters.save(owner, [{ contact, before, after }]);
    if (passes) context.send(subscriptionStanza(type, owner, contact));
    return passes || after.item !== before.item;
  });
}
