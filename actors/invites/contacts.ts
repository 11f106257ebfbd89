/** Makes an inviter and an invitee contacts. */

import { child } from "../../xmpp/element.ts";
import { bareOf } from "../../xmpp/jid.ts";
import { type Envelope, messageOf, pass, type Verdict } from "../contract/mod.ts";
import { sendSubscriptionFor } from "../roster/messages.ts";
import type { Book } from "./book.ts";
import { type InvitesContext, PARS_NS } from "./feature.ts";

/** Subscribes two local accounts to each other. */
export function connect(context: InvitesContext, inviter: string, invitee: string): Promise<void> {
  return approveAndAsk(context, [[inviter, invitee], [invitee, inviter]]);
}

/**
 * XEP-0379: spends the token in a subscription request, by approving its sender before the request
 * arrives. Any other token is ignored; it may be one that the recipient's client made.
 */
export async function honourToken(
  context: InvitesContext,
  book: Book,
  { stanza, from, to }: Envelope,
): Promise<Verdict> {
  const invitation = book.find(child(stanza, "preauth", PARS_NS)?.attrs.token ?? "");
  const takesRequests = invitation?.contact === "request" || invitation?.contact === "either";
  if (!takesRequests || invitation.inviter !== to) return pass();
  const [spent] = await book.remove(({ id }) => id === invitation.id);
  if (spent) await approveAndAsk(context, [[to, bareOf(from)]]);
  return pass();
}

/** All approvals go first, so that nobody is asked to confirm a request. */
async function approveAndAsk(
  context: InvitesContext,
  pairs: readonly (readonly [owner: string, contact: string])[],
): Promise<void> {
  try {
    for (const type of ["subscribed", "subscribe"] as const) {
      for (const [owner, contact] of pairs) {
        await context.call(sendSubscriptionFor, { owner, contact, type });
      }
    }
  } catch (error) {
    const [[inviter, invitee]] = pairs;
    context.log.warn("Cannot add an invitee as a contact", {
      inviter,
      invitee,
      error: messageOf(error),
    });
  }
}
