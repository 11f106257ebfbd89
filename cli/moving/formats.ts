/** Small rules that several formats share. */

import type { ScramHash } from "../../xmpp/sasl/scram.ts";
import { AFFILIATIONS, type NodeData } from "../../actors/lib/pubsub/model.ts";
import type { Subscription } from "../../actors/roster/messages.ts";
import { required } from "./items.ts";

const SUBSCRIPTIONS: readonly Subscription[] = ["none", "to", "from", "both"];

export function readSubscription(text = "none"): Subscription {
  return required(SUBSCRIPTIONS.find((known) => known === text), "subscription");
}

export function hashOfKeySize(bytes: number): ScramHash | undefined {
  if (bytes === 20) return "SHA-1";
  return bytes === 32 ? "SHA-256" : undefined;
}

/** A node's affiliations, less those that stand for none. */
export function readAffiliations(
  pairs: readonly (readonly [jid: string, affiliation: unknown])[],
): NodeData["affiliations"] {
  return pairs.flatMap(([jid, given]) => {
    const affiliation = AFFILIATIONS.find((known) => known === given);
    return affiliation ? [{ jid, affiliation }] : [];
  });
}
