/** XEP-0077 for forum accounts: only the password can be changed. */

import { child, childText, type Element, xml } from "../../xmpp/element.ts";
import { DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { bareOf, domainOf, localOf, parseJid, prepareLocal } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Board } from "./board.ts";
import { REGISTER_NS } from "./feature.ts";
import { localPartOf } from "./names.ts";

export async function manage(envelope: Envelope, board: Board): Promise<Element | void> {
  const { stanza, origin } = envelope;
  const jid = bareOf(envelope.from);
  const local = localOf(jid)!;
  if (domainOf(envelope.to) !== domainOf(jid)) {
    throw new StanzaError("not-allowed", { text: `Your account is on ${domainOf(jid)}` });
  }
  if (stanza.attrs.type === "get") {
    const fields = [xml("registered"), xml("username", {}, local), xml("password")];
    return xml("query", { xmlns: REGISTER_NS }, ...fields);
  }
  const query = child(stanza, "query", REGISTER_NS);
  if (child(query, "remove")) {
    throw new StanzaError("not-allowed", { text: "This account can be removed only in the forum" });
  }
  const form = child(query, "x", DATA_FORMS_NS);
  const [username, password] = ["username", "password"].map((name) =>
    form ? readForm(form).fields.get(name)?.[0] : childText(query, name)
  );
  if (!username || !password) {
    throw new StanzaError("bad-request", { text: "A username and a password are required" });
  }
  const isOwn = [prepareLocal(username), localPartOf(username)].includes(local);
  if (!isOwn && parseJid(username)?.full !== jid) {
    throw new StanzaError("not-allowed", { text: "You can change only your own password" });
  }
  // A session outlives a ban, and must not be a way to take the account back.
  if (!await board.stamp(jid, origin.ip ?? "")) {
    throw new StanzaError("forbidden", { text: "The forum has closed this account" });
  }
  await board.setPassword({ jid, source: "in-band", ip: origin.ip }, password, origin.id);
}
