/** The addresses that carry a token. */

import { localOf } from "../../xmpp/jid.ts";
import type { InvitesContext } from "./feature.ts";
import type { Invitation, InvitationLinks } from "./messages.ts";

/** The URI and the landing page of an invitation. */
export function linksOf(
  context: InvitesContext,
  invitation: Invitation,
  token: string,
): InvitationLinks {
  const { id, host, expires } = invitation;
  const page = context.domain(host)?.urls.invite;
  return { id, uri: uriOf(invitation, token), url: page && `${page}/${token}`, expires };
}

function uriOf({ host, jid, inviter, contact }: Invitation, token: string): string {
  if (contact === "request") return `xmpp:${inUri(host, inviter)}?roster;preauth=${token}`;
  if (contact === "either") return `xmpp:${inUri(host, inviter)}?roster;preauth=${token};ibr=y`;
  return `xmpp:${inUri(host, jid)}?register;preauth=${token}`;
}

/** An address as RFC 5122 writes it. */
function inUri(host: string, jid?: string): string {
  const local = jid && localOf(jid);
  const domain = host.startsWith("[") ? host : encodeURIComponent(host);
  return local ? `${encodeURIComponent(local)}@${domain}` : domain;
}
