/** The addresses that carry a token. */

import { localOf } from "../../xmpp/jid.ts";
import type { InvitesContext } from "./feature.ts";
import type { Invitation, InvitationLinks } from "./messages.ts";

/** The URI and the landing page of an invitation. */
export function linksOf(
  context: InvitesContext,
  { id, host, jid, expires }: Invitation,
  token: string,
): InvitationLinks {
  const page = context.domain(host)?.urls.invite;
  const uri = `xmpp:${inUri(host, jid)}?register;preauth=${token}`;
  return { id, uri, url: page && `${page}/${token}`, expires };
}

/** An address as RFC 5122 writes it. */
function inUri(host: string, jid?: string): string {
  const local = jid && localOf(jid);
  const domain = host.startsWith("[") ? host : encodeURIComponent(host);
  return local ? `${encodeURIComponent(local)}@${domain}` : domain;
}
