import {
  accountDeregistered,
  accountDisabled,
  accountEnabled,
  accountRegistered,
  passwordChanged,
} from "../accounts/messages.ts";
import { abuseReported } from "../blocking/messages.ts";
import {
  type CommandFlag,
  commandRun,
  type Context,
  defineFeature,
  linkChanged,
  loginAttempted,
  serverStarted,
  serverStopping,
} from "../contract/mod.ts";
import { flagChanged } from "../flags/messages.ts";
import { countryFiles } from "../lib/country-options.ts";
import { tokens } from "../tokens/messages.ts";
import { audited, importAudit, queryAudit } from "./messages.ts";
import { options } from "./options.ts";
import { byType, byUser, events, knownClients, sizes, status } from "./tables.ts";

function columnFlag(column: string): CommandFlag {
  return { name: `show-${column}`, description: `Show the ${column} column`, negatable: true };
}

export const feature = defineFeature({
  name: "audit",
  summary: "The log of logins, account changes, admin commands and restarts",
  module: import.meta.resolve("./actor.ts"),
  options,
  // It keeps the heartbeat, and a bad country database must stop the start.
  eager: true,
  permissions: (values) => ({ read: countryFiles(values) }),
  tables: [events, byUser, byType, sizes, status, knownClients],
  answers: { queryAudit, importAudit },
  reads: [tokens],
  listens: {
    audited,
    loginAttempted,
    commandRun,
    serverStarted,
    serverStopping,
    accountRegistered,
    accountDeregistered,
    accountDisabled,
    accountEnabled,
    passwordChanged,
    flagChanged,
    linkChanged,
    abuseReported,
  },
  http: { api_audit: "/api/audit" },
  commands: {
    audit: {
      description: "Show the audit log, newest first",
      arguments: [{ name: "address", description: "A host, or an account", optional: true }],
      flags: [
        { name: "limit", value: "N", description: "At most this many entries" },
        { name: "type", value: "TYPE", description: "Only entries of this type" },
        { name: "global", description: "Only host-wide entries", negatable: true },
        ...["user", "ip", "location", "note"].map(columnFlag),
        { name: "json", description: "Print a JSON array" },
        { name: "prune", description: "Delete the expired entries of the host, or of all hosts" },
      ],
    },
  },
});

/** The context of this feature's actor. */
export type AuditContext = Context<typeof feature>;
