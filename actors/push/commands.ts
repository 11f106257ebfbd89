/** The `push` commands. They never show a device's form, which holds its secret. */

import { formatDateTime } from "../../xmpp/datetime.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { printable } from "../../xmpp/printable.ts";
import { type Actor, type CommandInput, OperatorError } from "../contract/mod.ts";
import type { feature, PushContext } from "./feature.ts";
import type { Answer, Gateways } from "./gateway.ts";
import type { Registry } from "./registry.ts";
import type { Device } from "./tables.ts";
import type { Ties } from "./ties.ts";

const UNREACHABLE = 'The gateway cannot be reached; "tercet s2s ping DOMAIN" says why';
const HINTS: Readonly<Record<string, string>> = {
  "remote-server-not-found": UNREACHABLE,
  "remote-server-timeout": "The gateway did not answer in time, or cannot connect back",
  "item-not-found": "The gateway does not know this device. Opening the app registers it anew",
};

/** The runners, by their words. */
export function pushCommands(
  context: PushContext,
  registry: Registry,
  ties: Ties,
  gateways: Gateways,
): Actor<typeof feature>["commands"] {
  async function accountOf(action: string, { args: { jid = "" } }: CommandInput): Promise<string> {
    const owner = parseJid(jid)?.bare;
    if (owner !== undefined && await context.accountExists(owner)) return owner;
    throw new OperatorError(`Cannot ${action} of "${jid}": there is no such account`);
  }

  function report(input: CommandInput, owner: string, devices: readonly Device[]): void {
    const rows = devices.map((device) => {
      const { last, errorsInARow } = gateways.healthOf(device.id);
      return {
        jid: device.jid,
        node: device.node ?? null,
        resource: device.resource ?? null,
        registered: formatDateTime(device.timestamp),
        hasSession: ties.isTied(owner, device.id),
        errorsInARow,
        last: last ? { ...last, time: formatDateTime(last.time) } : null,
      };
    });
    if (input.flags.json) return input.print(JSON.stringify(rows, null, 2));
    for (const { jid, node, resource, registered, hasSession, errorsInARow, last } of rows) {
      const lines = [
        node === null ? jid : `${jid}, node ${node}`,
        `  Registered:  ${registered}${resource === null ? "" : ` by ${resource}`}`,
        `  Session:     ${hasSession ? "connected or hibernating" : "none"}`,
        `  Last result: ${last ? `${describe(last)}, ${last.time}` : "none since the start"}`,
      ];
      if (errorsInARow > 0) lines.push(`  Errors:      ${errorsInARow} in a row`);
      if (last && HINTS[last.result]) lines.push(`  Hint:        ${HINTS[last.result]}`);
      input.print(lines.map(printable).join("\n"));
    }
  }

  return {
    async "push list"(input): Promise<void> {
      const owner = await accountOf("list the push devices", input);
      const devices = await registry.of(owner);
      if (devices.length === 0 && !input.flags.json) input.warn(`${owner} has no push devices`);
      report(input, owner, devices);
    },
    async "push test"(input): Promise<number> {
      const action = "test the push devices";
      const owner = await accountOf(action, input);
      if (!context.settings.server.serving) {
        throw new OperatorError(`Cannot ${action} of "${owner}": the server must be running`);
      }
      const devices = await registry.of(owner);
      if (devices.length === 0) {
        throw new OperatorError(`Cannot ${action} of "${owner}": no app has registered one`);
      }
      const answers = await Promise.all(
        devices.map((device) => gateways.publish(owner, device, { important: true })),
      );
      for (const [index, { id }] of devices.entries()) {
        if (registry.idsOf(owner).includes(id)) gateways.record(id, answers[index], false);
      }
      report(input, owner, devices);
      return answers.every(({ result }) => result === "accepted") ? 0 : 1;
    },
  };
}

function describe({ result, errorType, text }: Omit<Answer, "time">): string {
  const kind = errorType ? ` (${errorType})` : "";
  return text ? `${result}${kind}: ${text}` : result + kind;
}
