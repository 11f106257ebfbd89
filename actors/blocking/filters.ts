/** What becomes of stanzas between an account and those whom it blocks. */

import { child, type Element, xml } from "../../xmpp/element.ts";
import { bareOf, parseJid } from "../../xmpp/jid.ts";
import { isRequest, StanzaError, stanzaType } from "../../xmpp/stanza.ts";
import { drop, type Envelope, pass, type Verdict } from "../contract/mod.ts";
import { feature } from "./feature.ts";
import { blocks, type Lists } from "./lists.ts";
import { BLOCKING_ERRORS_NS, MUC_USER_NS } from "./namespaces.ts";
import type { PresenceEffects } from "./presence.ts";

/** To whoever is blocked, the account looks as if it did not exist. */
export async function incoming(lists: Lists, { stanza, from, to }: Envelope): Promise<Verdict> {
  const owner = bareOf(to);
  const list = await lists.get(owner);
  if (blocks(owner, list, from)) {
    if (deservesError(stanza)) throw new StanzaError("service-unavailable");
    return drop();
  }
  const inviter = inviterOf(stanza);
  return inviter && blocks(owner, list, inviter) ? drop() : pass();
}

/** Tells a client that it writes to someone whom its account blocks. */
export async function outgoing(lists: Lists, { from, to }: Envelope): Promise<Verdict> {
  const owner = bareOf(from);
  if (blocks(owner, await lists.get(owner), to)) throw blockedError();
  return pass();
}

/** Stops what the server sends in an account's name, and keeps presence from blocked resources. */
export async function onBehalf(
  lists: Lists,
  effects: PresenceEffects,
  { stanza, from, to, origin }: Envelope,
): Promise<Verdict> {
  const owner = bareOf(from);
  if (origin.id === feature.name) return pass();
  // Were a cancellation stopped, the contact's roster would keep a subscription that has ended.
  if (isCancellation(stanza) && !effects.isDiscardingRequest(owner, to)) return pass();
  const list = await lists.get(owner);
  if (!blocks(owner, list, to)) return effects.steer(owner, list, stanza, to) ? drop() : pass();
  if (isRequest(stanza)) throw blockedError();
  return drop();
}

/** A room removes an occupant whose messages bounce, so nothing that it relays is answered. */
function deservesError(stanza: Element): boolean {
  if (stanza.name !== "message") return isRequest(stanza);
  const type = stanzaType(stanza);
  return (type === "chat" || type === "normal") && !child(stanza, "x", MUC_USER_NS);
}

function inviterOf(stanza: Element): string | undefined {
  const from = child(child(stanza, "x", MUC_USER_NS), "invite")?.attrs.from;
  return from && parseJid(from)?.full;
}

function isCancellation({ name, attrs: { type } }: Element): boolean {
  return name === "presence" && (type === "unsubscribe" || type === "unsubscribed");
}

function blockedError(): StanzaError {
  return new StanzaError("not-acceptable", {
    type: "cancel",
    text: "You have blocked this address",
    detail: xml("blocked", { xmlns: BLOCKING_ERRORS_NS }),
  });
}
