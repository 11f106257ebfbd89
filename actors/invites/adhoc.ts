/** The ad-hoc commands of XEP-0401. They keep no state between the form and its answer. */

import { child, type ChildInput, type Element, xml } from "../../xmpp/element.ts";
import { formatDateTime } from "../../xmpp/datetime.ts";
import { buildForm, DATA_FORMS_NS, type Field, readForm } from "../../xmpp/forms.ts";
import { randomId } from "../../xmpp/ids.ts";
import { bareOf, domainOf, prepareLocal } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { audited } from "../audit/messages.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Book } from "./book.ts";
import { COMMANDS_NS, type InvitesContext } from "./feature.ts";
import { invitationCommands, type InvitationLinks, type InvitationTerms } from "./messages.ts";

const USERNAME: Field = {
  var: "username",
  type: "text-single",
  label: "Username",
  desc: "Leave it empty to let the invitee choose",
};

/** Answers one step of a command. */
export async function runCommand(
  context: InvitesContext,
  book: Book,
  { stanza, from, to, origin }: Envelope,
): Promise<Element> {
  const request = child(stanza, "command", COMMANDS_NS);
  const { node, action, sessionid = randomId() } = request?.attrs ?? {};
  const host = domainOf(to);
  const inviter = bareOf(from);
  const { allow_user_invites } = context.options(host);
  const command = invitationCommands(context.domain(host), inviter, allow_user_invites)
    .find((offered) => offered.node === node);
  if (!command) {
    throw new StanzaError("forbidden", { text: `You may not run "${node}" on ${host}` });
  }

  const reply = (status: string, ...content: ChildInput[]): Element =>
    xml("command", { xmlns: COMMANDS_NS, node, sessionid, status }, content);
  const form = child(request, "x", DATA_FORMS_NS);
  if (action === "cancel" || form?.attrs.type === "cancel") return reply("canceled");
  if (!form) {
    const prompt = buildForm({ type: "form", title: command.name, fields: [USERNAME] });
    return reply("executing", xml("actions", { execute: "complete" }, xml("complete")), prompt);
  }
  const links = await book.create(submittedTerms(form, host, inviter));
  await context.emit(audited, {
    type: "invite-created",
    source: "invites",
    host,
    user: domainOf(inviter) === host ? inviter : undefined,
    ip: origin.ip,
    note: links.id,
    details: { invite: links.id, inviter },
  });
  return reply("completed", resultForm(links));
}

function submittedTerms(form: Element, host: string, inviter: string): InvitationTerms {
  const { fields } = readForm(form);
  const username = fields.get("username")?.[0]?.trim();
  const local = username && prepareLocal(username);
  if (username && !local) {
    throw new StanzaError("bad-request", {
      text: `A username cannot have spaces or any of "&'/:<>@, got "${username}"`,
      detail: xml("bad-payload", { xmlns: COMMANDS_NS }),
    });
  }
  return { host, inviter, jid: local ? `${local}@${host}` : undefined };
}

function resultForm({ uri, url, expires }: InvitationLinks): Element {
  const field = (name: string, label: string, value?: string): Field[] =>
    value ? [{ var: name, type: "text-single", label, values: [value] }] : [];
  return buildForm({
    type: "result",
    formType: "urn:xmpp:invite#invitation",
    fields: [
      ...field("uri", "Link for chat apps", uri),
      ...field("landing-url", "Link to share", url),
      ...field("expire", "Valid until", formatDateTime(expires)),
    ],
  });
}
