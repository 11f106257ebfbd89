/** The dialogue of XEP-0050: a command runs at once, or after one form. */

import { child, type ChildInput, type Element, xml } from "../../xmpp/element.ts";
import { buildForm, DATA_FORMS_NS, readForm } from "../../xmpp/forms.ts";
import { randomId } from "../../xmpp/ids.ts";
import { bareOf, domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { audited } from "../audit/messages.ts";
import { type Envelope, type Handling, OperatorError } from "../contract/mod.ts";
import { LruMap } from "../lib/lru.ts";
import { requestedCommand } from "./catalog.ts";
import type { AdhocCommand, Invocation } from "./command.ts";
import { type AdhocContext, ADMIN_NS, COMMANDS_NS } from "./feature.ts";

const ACTIONS = ["execute", "complete", "cancel", "next", "prev"];
const OPEN_FORMS = 1000;
const FORM_LIFE_MS = 3_600_000;

/** A form that waits for its answer. Only admins can open one. */
interface OpenForm {
  readonly key: string;
  readonly since: number;
}

export class Runner {
  readonly #forms = new LruMap<string, OpenForm>(OPEN_FORMS);

  constructor(private readonly context: AdhocContext) {}

  async execute(envelope: Envelope, handling: Handling): Promise<Element> {
    const command = requestedCommand(this.context, envelope);
    const request = child(envelope.stanza, "command", COMMANDS_NS);
    const { action = "execute", sessionid: given } = request?.attrs ?? {};
    if (!ACTIONS.includes(action)) {
      throw refusal("malformed-action", `there is no action "${action}"`);
    }
    if (action === "prev") throw refusal("bad-action", "it has no earlier step");
    const key = `${envelope.from} ${envelope.to} ${command.node}`;
    if (given !== undefined) this.#checkSession(given, key);

    const sessionid = given ?? randomId();
    const reply = (status: string, content?: ChildInput): Element =>
      xml("command", { xmlns: COMMANDS_NS, node: command.node, sessionid, status }, content);
    const form = child(request, "x", DATA_FORMS_NS);
    if (action === "cancel" || form?.attrs.type === "cancel") {
      this.#forms.delete(sessionid);
      return reply("canceled");
    }
    if (command.form && !form && given === undefined) {
      this.#forms.set(sessionid, { key, since: Date.now() });
      return reply("executing", prompt(command));
    }
    const values = submitted(command, form);
    this.#forms.delete(sessionid);
    // An admin may end their own session, which would otherwise wait for this handler.
    if (command.form) handling.release();
    const { from, to, origin: { ip } } = envelope;
    const invocation = {
      context: this.context,
      host: domainOf(to),
      caller: bareOf(from),
      ip,
      values,
    };
    return reply("completed", await this.#run(command, invocation));
  }

  #checkSession(id: string, key: string): void {
    const form = this.#forms.get(id);
    if (form?.key !== key) throw refusal("bad-sessionid", "the session is unknown; start again");
    if (Date.now() - form.since < FORM_LIFE_MS) return;
    throw new StanzaError("not-allowed", {
      detail: xml("session-expired", { xmlns: COMMANDS_NS }),
    });
  }

  async #run(command: AdhocCommand, invocation: Invocation): Promise<ChildInput> {
    let success = false;
    try {
      const { note, fields } = await command.run(invocation);
      success = true;
      return [
        note !== undefined && xml("note", { type: "info" }, note),
        fields && buildForm({ type: "result", formType: ADMIN_NS, title: command.name, fields }),
      ];
    } catch (error) {
      if (!(error instanceof OperatorError || error instanceof StanzaError)) throw error;
      return xml("note", { type: "error" }, error.message);
    } finally {
      if (!command.open) await this.#audit(command, invocation, success);
    }
  }

  /** Of the form, only the accounts are recorded: the rest may be a password or a message. */
  async #audit({ node }: AdhocCommand, invocation: Invocation, success: boolean): Promise<void> {
    const { host, caller, ip, values } = invocation;
    const command = node.slice(node.indexOf("#") + 1);
    const targets = [...values.get("accountjid") ?? [], ...values.get("accountjids") ?? []];
    const own = domainOf(caller) === host;
    const words = [command, ...targets, !own && `by ${caller}`, !success && "(failed)"];
    await this.context.emit(audited, {
      type: "admin-command",
      source: "adhoc",
      host,
      user: own ? caller : undefined,
      ip,
      note: words.filter(Boolean).join(" "),
      details: { command, success, admin: caller },
    });
  }
}

function prompt({ name, form = [] }: AdhocCommand): ChildInput {
  return [
    xml("actions", { execute: "complete" }, xml("complete")),
    buildForm({ type: "form", formType: ADMIN_NS, title: name, fields: form }),
  ];
}

function submitted(command: AdhocCommand, form: Element | undefined): Invocation["values"] {
  if (!command.form) return new Map();
  if (form?.attrs.type !== "submit") throw refusal("bad-payload", "it needs the submitted form");
  const { fields } = readForm(form);
  for (const { var: name = "", required } of command.form) {
    if (required && !fields.get(name)?.some(Boolean)) {
      throw refusal("bad-payload", `the field "${name}" is required`);
    }
  }
  return fields;
}

function refusal(condition: string, why: string): StanzaError {
  return new StanzaError("bad-request", {
    text: `Cannot run the command: ${why}`,
    detail: xml(condition, { xmlns: COMMANDS_NS }),
  });
}
