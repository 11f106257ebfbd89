/** What a command is, and how it reads its form. */

import type { Field } from "../../xmpp/forms.ts";
import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { OperatorError } from "../contract/mod.ts";
import type { AdhocContext } from "./feature.ts";

/** One run of a command. */
export interface Invocation {
  readonly context: AdhocContext;
  readonly host: string;
  /** The bare JID of whoever runs it. */
  readonly caller: string;
  readonly ip?: string;
  readonly values: ReadonlyMap<string, readonly string[]>;
}

export interface CommandResult {
  readonly note?: string;
  readonly fields?: readonly Field[];
}

export interface AdhocCommand {
  readonly node: string;
  readonly name: string;
  /** It is for everybody, not only for admins, and is not audited. */
  readonly open?: boolean;
  /** The fields to ask for first. */
  readonly form?: readonly Field[];
  /** An `OperatorError` or `StanzaError` completes it with an error note. */
  run(invocation: Invocation): CommandResult | Promise<CommandResult>;
}

export const ACCOUNT: Field = {
  var: "accountjid",
  type: "jid-single",
  label: "Account",
  required: true,
};

export const ACCOUNTS: Field = {
  var: "accountjids",
  type: "jid-multi",
  label: "Accounts",
  required: true,
};

export function valueOf({ values }: Invocation, name: string): string {
  return values.get(name)?.[0] ?? "";
}

/** The addresses in a field, which must all be those of the host's accounts. */
export function addressesIn({ host, values }: Invocation, field: Field): Jid[] {
  return (values.get(field.var ?? "") ?? []).filter(Boolean).map((text) => {
    const jid = parseJid(text.trim());
    if (jid?.local !== undefined && jid.domain === host) return jid;
    throw new OperatorError(`Cannot use "${text}": it must be an address such as ann@${host}`);
  });
}

/** Like {@link addressesIn}. One host's admin must not take over an admin of another. */
export function governedIn(invocation: Invocation, field: Field): Jid[] {
  const { context, caller } = invocation;
  const foreign = context.settings.domains.filter(({ admins }) => !admins.includes(caller));
  const jids = addressesIn(invocation, field);
  for (const { bare } of jids) {
    const domain = foreign.find(({ admins }) => admins.includes(bare));
    if (domain) {
      throw new OperatorError(`Cannot change "${bare}": only an admin of ${domain.name} may`);
    }
  }
  return jids;
}
