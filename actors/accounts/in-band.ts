/** XEP-0077: registration, password change and removal from a client. */

import { child, childText, type Element, elements, xml } from "../../xmpp/element.ts";
import { buildForm, DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { bareOf, domainOf, localOf, parseJid, prepareLocal } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import type { Envelope, Handling } from "../contract/mod.ts";
import type { Eraser } from "./eraser.ts";
import { type AccountsContext, REGISTER_NS } from "./feature.ts";
import type { Invitees } from "./invitees.ts";
import { RegistrationLimits } from "./limits.ts";
import type { Registry } from "./registry.ts";

const SOURCE = "in-band";

/** The handlers of `jabber:iq:register`. */
export class InBand {
  readonly #limits = new Map<string, RegistrationLimits>();

  constructor(
    private readonly context: AccountsContext,
    private readonly registry: Registry,
    private readonly eraser: Eraser,
    private readonly invitees: Invitees,
  ) {}

  /** Serves a client that has not logged in. */
  async register({ stanza, origin }: Envelope): Promise<Element | void> {
    const { host, ip, unlimited } = origin;
    const invitation = await this.invitees.invitationOf(origin.id);
    if (!invitation && !this.context.options(host).allow_registration) {
      throw new StanzaError("service-unavailable", { text: `Registration is closed on ${host}` });
    }
    if (stanza.attrs.type === "get") return registrationForm(host);
    const query = child(stanza, "query", REGISTER_NS);
    if (child(query, "remove")) {
      throw new StanzaError("unexpected-request", { text: "Log in to remove your account" });
    }
    const limits = this.#limitsOf(host);
    limits.attempt(origin);
    const { username, password } = readFields(query);
    if (!username || !password) {
      throw new StanzaError("not-acceptable", { text: "A username and a password are required" });
    }
    const local = prepareLocal(username);
    if (!local) {
      const text = `A username cannot have spaces, symbols outside ASCII or any of "&'/:<>@, ` +
        `got "${username}"`;
      throw new StanzaError("not-acceptable", { text });
    }
    const account = { jid: `${local}@${host}`, password, source: SOURCE, ip, unlimited };
    const admit = (): void => limits.admit(origin);
    if (!invitation) return void await this.registry.create(account, { admit });
    if ((invitation.jid ?? account.jid) !== account.jid) {
      throw new StanzaError("not-acceptable", { text: `This invitation is for ${invitation.jid}` });
    }
    // A user's invitations count against the limits, or invitees could invite without end.
    const { inviter } = invitation;
    const isTrusted = !inviter || this.context.domain(host)?.admins.includes(inviter);
    await this.invitees.spend(
      invitation,
      () => this.registry.create(account, { admit: isTrusted ? undefined : admit, invitation }),
    );
  }

  /** Serves a client that has. */
  async manage(envelope: Envelope, handling: Handling): Promise<Element | void> {
    const { stanza, origin } = envelope;
    const jid = bareOf(envelope.from);
    if (domainOf(envelope.to) !== domainOf(jid)) {
      throw new StanzaError("not-allowed", { text: `Your account is on ${domainOf(jid)}` });
    }
    if (stanza.attrs.type === "get") return currentRegistration(jid);
    const query = child(stanza, "query", REGISTER_NS);
    const change = { jid, source: SOURCE, ip: origin.ip };
    if (child(query, "remove")) {
      if (elements(query).length > 1) {
        throw new StanzaError("bad-request", { text: "A removal must hold only <remove/>" });
      }
      await this.registry.startRemoval(change);
      // Erasing closes the connection, so the answer has to go first.
      handling.reply();
      handling.release();
      // The eraser logs a failure and tries again; nobody is left to tell.
      return this.eraser.finish(jid).catch(() => {});
    }
    const { username, password } = readFields(query);
    if (!username || !password) {
      throw new StanzaError("bad-request", { text: "A username and a password are required" });
    }
    if (prepareLocal(username) !== localOf(jid) && parseJid(username)?.full !== jid) {
      throw new StanzaError("not-allowed", { text: "You can change only your own password" });
    }
    await this.registry.setPassword(change, password, origin.id);
  }

  /** The counts outlive a reload that leaves the host's options as they were. */
  #limitsOf(host: string): RegistrationLimits {
    const options = this.context.options(host);
    let limits = this.#limits.get(host);
    if (!limits || JSON.stringify(limits.options) !== JSON.stringify(options)) {
      limits = new RegistrationLimits(options);
      this.#limits.set(host, limits);
    }
    return limits;
  }
}

function readFields(query: Element | undefined): { username?: string; password?: string } {
  const submitted = child(query, "x", DATA_FORMS_NS);
  if (!submitted) {
    return { username: childText(query, "username"), password: childText(query, "password") };
  }
  const { type, formType, fields } = readForm(submitted);
  if (type !== "submit" || (formType ?? REGISTER_NS) !== REGISTER_NS) {
    throw new StanzaError("bad-request", { text: `Expected a submitted ${REGISTER_NS} form` });
  }
  return { username: fields.get("username")?.[0], password: fields.get("password")?.[0] };
}

function registrationForm(host: string): Element {
  const instructions = `Choose a username and a password for your account on ${host}.`;
  return xml(
    "query",
    { xmlns: REGISTER_NS },
    xml("instructions", {}, instructions),
    xml("username"),
    xml("password"),
    buildForm({
      type: "form",
      formType: REGISTER_NS,
      title: "Create an account",
      instructions,
      fields: [
        { var: "username", type: "text-single", label: "Username", required: true },
        { var: "password", type: "text-private", label: "Password", required: true },
      ],
    }),
  );
}

function currentRegistration(jid: string): Element {
  return xml(
    "query",
    { xmlns: REGISTER_NS },
    xml("registered"),
    xml("instructions", {}, "Send your username and a new password to change it."),
    xml("username", {}, localOf(jid)),
    xml("password"),
  );
}
