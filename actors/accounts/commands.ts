/** The `user` commands. */

import { domainOf, prepareDomain } from "../../xmpp/jid.ts";
import { StanzaError } from "../../xmpp/stanza.ts";
import {
  type Actor,
  type CommandInput,
  type CommandRunner,
  messageOf,
  OperatorError,
} from "../contract/mod.ts";
import type { Eraser } from "./eraser.ts";
import type { AccountsContext, feature } from "./feature.ts";
import { type Account, type AccountChange, accounts } from "./messages.ts";
import type { Registry } from "./registry.ts";

/** The runners, by their words. */
export function userCommands(
  context: AccountsContext,
  registry: Registry,
  eraser: Eraser,
): Actor<typeof feature>["commands"] {
  return {
    "user add": command("add the account", async (input) => {
      const jid = await registry.create({ ...changeOf(input), password: passwordOf(input) });
      input.print(`Added ${jid}`);
    }),
    "user passwd": command("change the password", async (input) => {
      await registry.setPassword(changeOf(input), passwordOf(input));
      input.print(`Changed the password of ${input.args.jid}`);
    }),
    "user delete": command("delete the account", async (input) => {
      const jid = await registry.startRemoval(changeOf(input));
      await eraser.finish(jid).catch((error) => {
        throw new OperatorError(
          `Cannot erase all data of "${jid}" yet: ${messageOf(error)}. ` +
            "The account is closed, and the server keeps trying while it runs",
        );
      });
      input.print(`Deleted ${jid}`);
    }),
    "user disable": command("disable the account", async (input) => {
      const { reason } = input.flags;
      await registry.disable(changeOf(input), typeof reason === "string" ? reason : undefined);
      input.print(`Disabled ${input.args.jid}`);
    }),
    "user enable": command("enable the account", async (input) => {
      await registry.enable(changeOf(input));
      input.print(`Enabled ${input.args.jid}`);
    }),
    "user list": command("list accounts", async (input) => {
      const given = input.args.host;
      const host = given === undefined ? undefined : prepareDomain(given) ?? given;
      if (host !== undefined && !registry.servesHost(host)) throw registry.unknownHost(host);
      const rows: object[] = [];
      for await (const { key: [jid], value } of context.store.iterate(accounts)) {
        if (host !== undefined && domainOf(jid) !== host) continue;
        if (input.flags.json) rows.push(rowOf(jid, value));
        else input.print(value.disabled ? `${jid}\tdisabled` : jid);
      }
      if (input.flags.json) input.print(JSON.stringify(rows, null, 2));
    }),
  };
}

/** Turns the registry's refusals into messages for the operator. */
function command(action: string, run: (input: CommandInput) => Promise<void>): CommandRunner {
  return async (input) => {
    try {
      await run(input);
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      const problem = error.message[0].toLowerCase() + error.message.slice(1);
      throw new OperatorError(`Cannot ${action}: ${problem}`);
    }
  };
}

function changeOf(input: CommandInput): AccountChange {
  return { jid: input.args.jid ?? "", source: "command" };
}

function passwordOf(input: CommandInput): string {
  return input.args.password ?? "";
}

function rowOf(jid: string, { created, disabled }: Account): object {
  return {
    jid,
    created: new Date(created).toISOString(),
    disabled: disabled !== undefined,
    reason: disabled?.reason,
  };
}
