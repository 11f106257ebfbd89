/** Resource binding (RFC 6120 §7). */

import { child, type Element, xml } from "../../xmpp/element.ts";
import { randomId } from "../../xmpp/ids.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { StreamError } from "../../xmpp/stream-error.ts";
import type { Router } from "../router.ts";
import { waitAtMost } from "../timers.ts";

export const BIND_NS = "urn:ietf:params:xml:ns:xmpp-bind";
const SESSION_NS = "urn:ietf:params:xml:ns:xmpp-session";
const HANDOVER_MS = 5000;

/** The stream features of a client that has logged in. Old clients insist on `session`. */
export const BINDING_FEATURES: readonly Element[] = [
  xml("bind", { xmlns: BIND_NS }),
  xml("session", { xmlns: SESSION_NS }, xml("optional")),
];

/** The `<bind/>` of a binding request. */
export function bindRequestOf(stanza: Element): Element | undefined {
  const isSet = stanza.name === "iq" && stanza.attrs.type === "set";
  return isSet ? child(stanza, "bind", BIND_NS) : undefined;
}

/** Whether this is RFC 3921's session request, which needs an answer and nothing else. */
export function isSessionRequest(stanza: Element): boolean {
  const isSet = stanza.name === "iq" && stanza.attrs.type === "set";
  return isSet && child(stanza, "session", SESSION_NS) !== undefined;
}

/** The full JID that a client asks for, or one of our choosing. Throws a `StanzaError`. */
export function chooseJid(account: Jid, resource: string | undefined): Jid {
  const jid = parseJid(`${account.bare}/${resource || randomId(12)}`);
  if (!jid) throw new StanzaError("bad-request", { text: "The resource is not valid" });
  return jid;
}

/**
 * Frees a full JID, and calls `bind` the moment it is free. The newer connection wins, since the
 * older one is most often dead. Throws a `StanzaError` if the account has too many sessions.
 */
export async function claimJid(jid: Jid, router: Router, bind: () => void): Promise<void> {
  const { sessions, layout } = router;
  for (let holder = sessions.holder(jid.full); holder; holder = sessions.holder(jid.full)) {
    // Its rooms and contacts must see it leave before they see the new one come.
    const replaced = new StreamError("conflict", "Replaced by a new connection");
    await waitAtMost(HANDOVER_MS, holder.close(replaced));
  }
  if (sessions.of(jid.bare).length >= layout.options.c2s_sessions_per_account) {
    throw new StanzaError("resource-constraint", { text: "The account has too many sessions" });
  }
  bind();
}
