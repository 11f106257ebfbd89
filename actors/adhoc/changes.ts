/** The commands of XEP-0133 that change something. */

import { xml } from "../../xmpp/element.ts";
import type { Field } from "../../xmpp/forms.ts";
import { domainOf } from "../../xmpp/jid.ts";
import {
  type AccountChange,
  changePassword,
  createAccount,
  deleteAccount,
  disableAccount,
  enableAccount,
} from "../accounts/messages.ts";
import { type Call, OperatorError } from "../contract/mod.ts";
import {
  ACCOUNT,
  ACCOUNTS,
  type AdhocCommand,
  governedIn,
  type Invocation,
  valueOf,
} from "./command.ts";
import { ADMIN_NS } from "./feature.ts";

const PASSWORD: Field = {
  var: "password",
  type: "text-private",
  label: "Password",
  required: true,
};
const PASSWORD_AGAIN: Field = { ...PASSWORD, var: "password-verify", label: "Password again" };

function changeOf({ ip }: Invocation, jid: string): AccountChange {
  return { jid, source: "adhoc", ip };
}

/** Checks every address first, so that a typing error changes nothing. */
function forEachAccount(
  node: string,
  name: string,
  call: Call<AccountChange, void>,
  done: string,
): AdhocCommand {
  return {
    node: `${ADMIN_NS}#${node}`,
    name,
    form: [ACCOUNTS],
    async run(invocation) {
      const { context, host } = invocation;
      const jids = [...new Set(governedIn(invocation, ACCOUNTS).map(({ bare }) => bare))];
      for (const jid of jids) {
        if (await context.accountExists(jid)) continue;
        throw new OperatorError(`Cannot find the account "${jid}": nothing was changed`);
      }
      for (const jid of jids) await context.call(call, changeOf(invocation, jid), host);
      return { note: `${done} ${jids.join(", ")}` };
    },
  };
}

export const changeCommands: readonly AdhocCommand[] = [
  {
    node: `${ADMIN_NS}#add-user`,
    name: "Add user",
    form: [ACCOUNT, PASSWORD, PASSWORD_AGAIN],
    async run(invocation) {
      const [{ bare }] = governedIn(invocation, ACCOUNT);
      const password = valueOf(invocation, "password");
      if (password !== valueOf(invocation, "password-verify")) {
        throw new OperatorError(`Cannot add "${bare}": the two passwords must be the same`);
      }
      const account = { jid: bare, source: "adhoc", password };
      await invocation.context.call(createAccount, account, invocation.host);
      return { note: `Added ${bare}` };
    },
  },
  forEachAccount("delete-user", "Delete user", deleteAccount, "Deleted"),
  forEachAccount("disable-user", "Disable user", disableAccount, "Disabled"),
  forEachAccount("reenable-user", "Re-enable user", enableAccount, "Enabled"),
  {
    node: `${ADMIN_NS}#change-user-password`,
    name: "Change user password",
    form: [ACCOUNT, PASSWORD],
    async run(invocation) {
      const [{ bare }] = governedIn(invocation, ACCOUNT);
      const change = { ...changeOf(invocation, bare), password: valueOf(invocation, "password") };
      await invocation.context.call(changePassword, change, invocation.host);
      return { note: `Changed the password of ${bare}` };
    },
  },
  {
    node: `${ADMIN_NS}#end-user-session`,
    name: "End user session",
    form: [ACCOUNTS],
    run(invocation) {
      const { context } = invocation;
      const named = governedIn(invocation, ACCOUNTS).flatMap(({ bare, full }) =>
        context.sessions.of(bare).filter(({ jid }) => full === bare || full === jid)
      );
      const jids = new Set(named.map(({ jid }) => jid));
      for (const jid of jids) context.disconnect(jid, "policy-violation", "Ended by an admin");
      return { note: `Sessions ended: ${jids.size}` };
    },
  },
  {
    node: `${ADMIN_NS}#announce`,
    name: "Send announcement to online users",
    form: [
      { var: "subject", type: "text-single", label: "Subject" },
      { var: "announcement", type: "text-multi", label: "Announcement", required: true },
    ],
    run(invocation) {
      const { context, host, values } = invocation;
      const subject = valueOf(invocation, "subject");
      const message = xml(
        "message",
        { from: host, type: "headline" },
        subject !== "" && xml("subject", {}, subject),
        xml("body", {}, values.get("announcement")?.join("\n")),
      );
      const recipients = [...context.sessions.all()]
        .filter(({ jid, presence }) => presence && domainOf(jid) === host)
        .map(({ jid }) => jid);
      context.multicast(message, recipients);
      return { note: `Sessions reached: ${recipients.length}` };
    },
  },
];
