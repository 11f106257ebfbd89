/** `tercet audit`. */

import { type Jid, parseJid } from "../../xmpp/jid.ts";
import { type CommandInput, messageOf, OperatorError } from "../contract/mod.ts";
import { countryFiles } from "../lib/country-options.ts";
import type { AuditContext } from "./feature.ts";
import type { Journal } from "./journal.ts";
import { eventJson } from "./json.ts";
import type { AuditEvent, AuditQuery } from "./messages.ts";
import { readPage } from "./query.ts";
import { type ColumnName, tableLines } from "./table.ts";

type Flags = CommandInput["flags"];

export async function auditCommand(
  context: AuditContext,
  journal: Journal,
  input: CommandInput,
): Promise<number> {
  const { args: { address }, flags } = input;
  try {
    if (!flags.prune) await show(context, input);
    else await journal.prune(address === undefined ? undefined : locate(context, address).domain);
    return 0;
  } catch (error) {
    input.warn(`EE: ${messageOf(error)}`);
    return 1;
  }
}

async function show(context: AuditContext, input: CommandInput): Promise<void> {
  const { args: { address = "" }, flags, print, warn } = input;
  const { local, domain } = locate(context, address);
  if (local !== undefined && flags.global) {
    warn("WW: Showing host-wide events only, since --global overrides the account");
  }
  const query: AuditQuery = {
    host: domain,
    user: local === undefined || flags.global ? undefined : `${local}@${domain}`,
    type: typeof flags.type === "string" ? flags.type : undefined,
    scope: scopeOf(flags),
    limit: limitOf(flags),
  };
  const events = await readAll(context, query);
  if (flags.json) return print(JSON.stringify(events.map(eventJson)));
  for (const line of tableLines(events, columnsOf(context, query, flags), input.columns)) {
    print(line);
  }
}

function locate(context: AuditContext, address: string): Jid {
  const jid = parseJid(address);
  if (jid && context.domain(jid.domain)?.kind === "host") return jid;
  const hosts = context.settings.domains.filter(({ kind }) => kind === "host");
  throw new OperatorError(
    `Cannot find the log of "${address}": give a host or one of its accounts; the hosts are ` +
      hosts.map(({ name }) => name).join(", "),
  );
}

function scopeOf(flags: Flags): AuditQuery["scope"] {
  if (flags.global === undefined) return undefined;
  return flags.global ? "host" : "users";
}

function limitOf({ limit }: Flags): number {
  if (limit === undefined) return Infinity;
  if (/^\d+$/.test(String(limit))) return Number(limit);
  throw new OperatorError(`Cannot use --limit "${limit}": it must be a whole number`);
}

async function readAll({ store }: AuditContext, query: AuditQuery): Promise<AuditEvent[]> {
  const events: AuditEvent[] = [];
  let cursor: string | undefined;
  while (events.length < query.limit) {
    const page = await readPage(store, { ...query, cursor, limit: query.limit - events.length });
    events.push(...page.events);
    cursor = page.next;
    if (cursor === undefined) break;
  }
  return events;
}

function columnsOf(context: AuditContext, { user, scope }: AuditQuery, flags: Flags): ColumnName[] {
  const options = context.options();
  const ofUsers = scope !== "host";
  const usual = {
    user: ofUsers && user === undefined,
    ip: ofUsers && options.audit_log_ips,
    location: ofUsers && options.audit_log_location && countryFiles(options).length > 0,
    note: false,
  };
  const optional = (["user", "ip", "location", "note"] as const)
    .filter((name) => flags[`show-${name}`] ?? usual[name]);
  return ["date", "source", "event", ...optional];
}
