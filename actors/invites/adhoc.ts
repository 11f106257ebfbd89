/** The ad-hoc commands of XEP-0401. They keep no state between the form and its answer. */

import { child, type ChildInput, type Element, xml } from "../../xmpp/element.ts";
import { formatDateTime } from "../../xmpp/datetime.ts";
import { buildForm, DATA_FORMS_NS, type Field, readForm } from "../../xmpp/forms.ts";
import { randomId } from "../../xmpp/ids.ts";
import { bareOf, domainOf, prepareLocal } from "../../xmpp/jid.ts";
import { payloadOf, StanzaError } from "../../xmpp/stanza.ts";
import { audited } from "../audit/messages.ts";
import type { Envelope } from "../contract/mod.ts";
import type { Book } from "./book.ts";
import { COMMANDS_NS, DISCO_INFO_NS, type InvitesContext } from "./feature.ts";
import type { InvitationLinks, InvitationTerms } from "./messages.ts";

const USERNAME: Field = {
  var: "username",
  type: "text-single",
  label: "Username",
  desc: "Leave it empty to let the invitee choose",
};
const BEFRIEND: Field = {
  var: "roster-subscription",
  type: "boolean",
  label: "Make the invitee my contact",
};

interface Offer {
  readonly node: string;
  readonly name: string;
}

const INVITE: Offer = { node: "urn:xmpp:invite#invite", name: "Invite a contact" };
const CREATE_ACCOUNT: Offer = {
  node: "urn:xmpp:invite#create-account",
  name: "Invite to register",
};

/** The commands that an address may run on a host. */
export function commandsFor(context: InvitesContext, host: string, from: string): Offer[] {
  const jid = bareOf(from);
  const { admins = [], features = [] } = context.domain(host) ?? {};
  const isLocal = jid.endsWith(`@${host}`);
  const mayRegisterOthers = features.includes("accounts") &&
    (admins.includes(jid) || (isLocal && context.options(host).allow_user_invites));
  return [...isLocal ? [INVITE] : [], ...mayRegisterOthers ? [CREATE_ACCOUNT] : []];
}

function requestedCommand(context: InvitesContext, { stanza, from, to }: Envelope): Offer {
  const node = payloadOf(stanza)?.attrs.node;
  const command = [INVITE, CREATE_ACCOUNT].find((known) => known.node === node);
  if (!command) throw new StanzaError("item-not-found", { text: `There is no command "${node}"` });
  if (commandsFor(context, domainOf(to), from).includes(command)) return command;
  throw new StanzaError("forbidden", { text: `You may not run "${command.name}" on ${to}` });
}

/** Answers disco#info for a command's node. */
export function describeCommand(context: InvitesContext, envelope: Envelope): Element {
  const { node, name } = requestedCommand(context, envelope);
  return xml(
    "query",
    { xmlns: DISCO_INFO_NS, node },
    xml("identity", { category: "automation", type: "command-node", name }),
    [COMMANDS_NS, DATA_FORMS_NS].map((feature) => xml("feature", { var: feature })),
  );
}

/** Answers one step of a command. */
export async function runCommand(
  context: InvitesContext,
  book: Book,
  envelope: Envelope,
): Promise<Element> {
  const command = requestedCommand(context, envelope);
  const request = payloadOf(envelope.stanza);
  const { action, sessionid = randomId() } = request?.attrs ?? {};
  const reply = (status: string, ...content: ChildInput[]): Element =>
    xml("command", { xmlns: COMMANDS_NS, node: command.node, sessionid, status }, content);
  const form = child(request, "x", DATA_FORMS_NS);
  if (action === "cancel" || form?.attrs.type === "cancel") return reply("canceled");

  const host = domainOf(envelope.to);
  const inviter = bareOf(envelope.from);
  const offered = commandsFor(context, host, inviter);
  let terms: InvitationTerms;
  if (command === INVITE) {
    terms = { host, inviter, contact: offered.includes(CREATE_ACCOUNT) ? "either" : "request" };
  } else if (form) {
    terms = submittedTerms(form, host, inviter);
  } else {
    const fields = offered.includes(INVITE) ? [USERNAME, BEFRIEND] : [USERNAME];
    const prompt = buildForm({ type: "form", title: command.name, fields });
    return reply("executing", xml("actions", { execute: "complete" }, xml("complete")), prompt);
  }
  const links = await book.create(terms);
  await context.emit(audited, {
    type: "invite-created",
    source: "invites",
    host,
    user: domainOf(inviter) === host ? inviter : undefined,
    ip: envelope.origin.ip,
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
  const befriends = ["1", "true"].includes(fields.get("roster-subscription")?.[0] ?? "");
  return {
    host,
    inviter,
    jid: local ? `${local}@${host}` : undefined,
    contact: befriends ? "registration" : undefined,
  };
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
