/** None of these is `perAccount`: what an account did must outlive it, until the log expires. */

import { defineTable } from "../contract/mod.ts";
import type { AuditEvent } from "./messages.ts";

/** Stands for the user of a host-wide event. */
export const HOST_WIDE = "@";

/** Ids sort by time. */
export const events = defineTable<[host: string, id: string], AuditEvent>("audit", "events");

/** The value is the event's type, so that a query for both reads only the events it returns. */
export const byUser = defineTable<[host: string, user: string, id: string], string>(
  "audit",
  "by-user",
);

export const byType = defineTable<[host: string, type: string, id: string], true>(
  "audit",
  "by-type",
);

/** The size of each host's log, also for hosts that have left the config. */
export const sizes = defineTable<[host: string], number>("audit", "sizes");

/** What is known of the server's last run. */
export interface Status {
  readonly running: boolean;
  readonly startedAt: number;
  readonly heartbeat: number;
}

export const status = defineTable<[name: "server"], Status>("audit", "status");

/** The devices from which an account has logged in, the latest first. */
export const knownClients = defineTable<[jid: string], readonly string[]>("audit", "clients", {
  perAccount: true,
});
