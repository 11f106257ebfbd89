/** The commands that anybody may run. */

import { formatDateTime } from "../../xmpp/datetime.ts";
import type { AdhocCommand } from "./command.ts";

export const basicCommands: readonly AdhocCommand[] = [
  {
    node: "ping",
    name: "Ping",
    open: true,
    run: () => ({ note: `Pong\n${formatDateTime(Date.now())}` }),
  },
  {
    node: "uptime",
    name: "Get uptime",
    open: true,
    run({ context }) {
      const { startedAt } = context.settings.server;
      const span = spanOf(Date.now() - startedAt);
      return {
        note: `This server has been running for ${span} (since ${formatDateTime(startedAt)})`,
      };
    },
  },
];

function spanOf(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  const days = counted(Math.floor(minutes / 1440), "day");
  const hours = counted(Math.floor(minutes / 60) % 24, "hour");
  return `${days}, ${hours} and ${counted(minutes % 60, "minute")}`;
}

function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}
