/** What an admin can do to an account. */

import type { Notice } from "../../routes/admin/frame.ts";
import { Problem } from "../../routes/problem.ts";
import { domainOf } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import { disableAccount, enableAccount } from "../accounts/messages.ts";
import { audited } from "../audit/messages.ts";
import { type Call, OperatorError } from "../contract/mod.ts";
import { addFlag, removeFlag } from "../flags/messages.ts";
import type { Authority } from "./authority.ts";
import type { AdminContext } from "./feature.ts";

const SOURCE = "admin";
const LONGEST_REASON = 1000;

export interface Order {
  readonly context: AdminContext;
  readonly admin: Authority;
  /** An account on one of the admin's hosts. */
  readonly jid: string;
  readonly form: Readonly<Record<string, string | undefined>>;
  readonly ip: string;
}

/** Each resolves with what to tell the admin. The account's events get no `ip`: it is not theirs. */
const ACTIONS = new Map<string, (order: Order) => Promise<string>>(Object.entries({
  async "add-flag"(order: Order): Promise<string> {
    const { jid, form } = order;
    const flag = form.flag?.trim() ?? "";
    await ask(order, addFlag, { jid, flag, comment: form.comment?.trim(), source: SOURCE });
    return `The flag "${flag}" is set.`;
  },
  async "remove-flag"(order: Order): Promise<string> {
    const { jid, form: { flag = "" } } = order;
    if (await ask(order, removeFlag, { jid, flag, source: SOURCE })) {
      return `The flag "${flag}" is removed.`;
    }
    throw new OperatorError(`Cannot remove the flag "${flag}": it is not set`);
  },
  async disable(order: Order): Promise<string> {
    const { admin, jid, form } = order;
    const reason = form.reason?.trim() || undefined;
    if (jid === admin.jid) throw new OperatorError("Cannot disable your own account");
    if (reason && reason.length > LONGEST_REASON) {
      throw new OperatorError(`Cannot disable it: a reason can have ${LONGEST_REASON} characters`);
    }
    await ask(order, disableAccount, { jid, reason, source: SOURCE });
    return "The account is disabled, and its devices are disconnected.";
  },
  async enable(order: Order): Promise<string> {
    await ask(order, enableAccount, { jid: order.jid, source: SOURCE });
    return "The account can log in again.";
  },
  disconnect({ context, jid }: Order): Promise<string> {
    context.disconnect(jid, "policy-violation", "An admin ended the session");
    return Promise.resolve("The account's devices are disconnected.");
  },
}));

/** Carries out the form's `action`, and audits it whether or not it worked. */
export async function moderate(order: Order): Promise<Notice> {
  const { context, admin, jid, ip, form: { action: command = "", flag } } = order;
  const action = ACTIONS.get(command);
  if (!action) {
    const names = [...ACTIONS.keys()].join(", ");
    throw new Problem(400, `Cannot do "${command}": the actions are ${names}`);
  }
  let success = false;
  try {
    if (!admin.governs(jid)) {
      throw new OperatorError(`Cannot change "${jid}": it is an admin where you are not`);
    }
    const text = await action(order);
    success = true;
    return { success, text };
  } catch (error) {
    if (!(error instanceof OperatorError || error instanceof StanzaError)) throw error;
    return { success, text: error.message };
  } finally {
    await context.emit(audited, {
      type: "admin-command",
      source: SOURCE,
      host: domainOf(jid),
      user: admin.jid,
      ip,
      note: [command, jid, flag?.trim(), !success && "(failed)"].filter(Boolean).join(" "),
      details: { command, success },
    });
  }
}

function ask<Request, Answer>(
  { context, jid }: Order,
  call: Call<Request, Answer>,
  request: NoInfer<Request>,
): Promise<Answer> {
  const host = domainOf(jid);
  if (context.canCall(call, host)) return context.call(call, request, host);
  throw new OperatorError(`Cannot do that on "${host}": the feature for it is off there`);
}
