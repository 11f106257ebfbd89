/** What the log says about the events of other features. */

import { domainOf } from "../../xmpp/jid.ts";
import type { AccountChange } from "../accounts/messages.ts";
import type { abuseReported } from "../blocking/messages.ts";
import type { commandRun, linkChanged, Topic } from "../contract/mod.ts";
import type { FlagChange } from "../flags/messages.ts";
import type { AuditReport } from "./messages.ts";

type PayloadOf<T> = T extends Topic<infer Payload> ? Payload : never;

export function accountReport(
  type: string,
  { jid, ip, source, reason, invite }: AccountChange & {
    readonly reason?: string;
    readonly invite?: string;
  },
): AuditReport {
  const details = { via: source, invite };
  return { type, source: "audit_user_accounts", user: jid, ip, note: reason, details };
}

export function flagReport({ jid, flag, source, after }: FlagChange): AuditReport {
  return {
    type: after ? "user-flag-added" : "user-flag-removed",
    source: "audit_flags",
    user: jid,
    note: after?.comment ? `${flag}: ${after.comment}` : flag,
    details: { flag, via: source },
  };
}

/** The reporter's own words may quote a message, so they stay out of the log. */
export function abuseReport(
  { reporter, jid, reason, stanzaIds }: PayloadOf<typeof abuseReported>,
): AuditReport {
  return {
    type: "abuse-reported",
    source: "audit_reports",
    user: reporter,
    note: `${jid}: ${reason}`,
    details: { reported: jid, reason, stanzaIds: stanzaIds.join(" ") || undefined },
  };
}

export function linkReport(change: PayloadOf<typeof linkChanged>): AuditReport {
  const { event, kind, direction, local, remote, ip, proof, reason } = change;
  return {
    type: `${kind === "server" ? "s2s" : "component"}-${event}`,
    source: "audit_links",
    host: local,
    ip,
    note: [remote, reason].filter(Boolean).join(": "),
    details: { direction, remote, proof },
  };
}

/** A command that names an account, room or host goes to that host's log, and any other to all. */
export function commandReport(
  { command, args, success }: PayloadOf<typeof commandRun>,
): AuditReport {
  const words = [command, ...Object.values(args)].filter((word) => word !== undefined).join(" ");
  const address = args.jid ?? args.address ?? args.host ?? args.room;
  return {
    type: "admin-command",
    source: "audit_commands",
    host: address && domainOf(address.toLowerCase()),
    note: success ? words : `${words} (failed)`,
    details: { command, success },
  };
}
