/** Presence that a session sends to one address (RFC 6121 §4.6). */

import { type Element, withAttrs } from "../../xmpp/element.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { drop, type Envelope, pass, replace, type Verdict } from "../contract/mod.ts";
import type { Sender } from "./ledger.ts";
import { type DirectedPresence, directedPresenceChanged } from "./messages.ts";
import type { Parts } from "./parts.ts";
import { withPhoto } from "./photos.ts";
import { checkPriority } from "./stanzas.ts";

/** Notes directed presence on its way out, or refuses what could not be taken back later. */
export function trackDirected(parts: Parts, envelope: Envelope): Promise<Verdict> {
  const { context, ledger, turns } = parts;
  const { stanza, from, to, origin } = envelope;
  const sender = { id: origin.id, jid: from };
  const outstanding = stanza.attrs.type !== "unavailable";
  if (outstanding) checkPriority(stanza);
  return turns.run(bareOf(from), async () => {
    const avatar = outstanding ? await parts.photos.of(bareOf(from)) : undefined;
    // The hash of an avatar that is only for contacts would tell a room who is behind a nick.
    const verdict = avatar?.public ? replace(withPhoto(stanza, avatar.hash)) : pass();
    if (outstanding && context.sessions.get(from)?.id !== sender.id) return drop();
    const directed = ledger.directed(sender);
    if (directed.has(to) === outstanding) return verdict;
    const limit = context.options(origin.host).presence_max_directed;
    if (outstanding && directed.size >= limit) {
      throw new StanzaError("resource-constraint", {
        text: `Cannot send presence to "${to}": a session can be present to ${limit} addresses`,
      });
    }
    ledger.setDirected(sender, to, outstanding);
    await context.emit(directedPresenceChanged, { from, to, outstanding });
    return verdict;
  });
}

/** Sends unavailable presence to tracked addresses, except those that were `told` already. */
export async function endDirected(
  { context, ledger }: Parts,
  sender: Sender,
  addresses: readonly string[],
  unavailable: Element,
  told: ReadonlySet<string>,
): Promise<void> {
  // A broadcast reaches only the sessions that are available.
  const heard = (to: string): boolean => {
    const session = context.sessions.get(to);
    return told.has(bareOf(to)) && (!session || session.presence !== undefined);
  };
  await Promise.all(addresses.map(async (to) => {
    if (!heard(to)) {
      const stanza = withAttrs(unavailable, { to });
      // A room must see the leave before any later join from the same address.
      if (context.domain(domainOf(to))?.kind === "service") await context.route(stanza);
      else context.send(stanza);
    }
    ledger.setDirected(sender, to, false);
    await context.emit(directedPresenceChanged, { from: sender.jid, to, outstanding: false });
  }));
}

/** The addresses under a bare JID to which a session has directed presence outstanding. */
export function directedAt({ ledger }: Parts, sender: Sender, contact: string): string[] {
  return [...ledger.directed(sender)].filter((to) => bareOf(to) === contact);
}

/** All that an account's sessions have outstanding. */
export function directedOf({ context, ledger }: Parts, owner: string): DirectedPresence[] {
  return context.sessions.of(owner).flatMap((session) =>
    Array.from(ledger.directed(session), (to) => ({ from: session.jid, to }))
  );
}
