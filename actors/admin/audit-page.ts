/** The audit log, with filters. */

import { type AuditFilter, auditView } from "../../routes/admin/audit-view.ts";
import { DAY_MS, parseDay } from "../../routes/parameters.ts";
import { Problem } from "../../routes/problem.ts";
import { timeOfId } from "../../xmpp/ids.ts";
import { parseJid } from "../../xmpp/jid.ts";
import { type AuditQuery, queryAudit } from "../audit/messages.ts";
import type { Visit } from "./visit.ts";

const PAGE_SIZE = 50;
const LONGEST_TYPE = 100;

export async function auditPage({ context, admin, viewer, query }: Visit): Promise<string> {
  const filter: AuditFilter = {
    host: admin.host(query.host),
    user: query.user?.trim() ?? "",
    type: query.type?.trim() ?? "",
    since: query.since ?? "",
    until: query.until ?? "",
    cursor: query.cursor ?? "",
  };
  const page = context.canCall(queryAudit, filter.host)
    ? await context.call(queryAudit, queryOf(filter))
    : undefined;
  return auditView(viewer, filter, page);
}

function queryOf({ host, user, type, since, until, cursor }: AuditFilter): AuditQuery {
  if (cursor && timeOfId(cursor) === undefined) {
    throw new Problem(400, `Cannot go on from "${cursor}": follow the link to older entries`);
  }
  return {
    host,
    user: user ? accountOf(user, host) : undefined,
    type: type.slice(0, LONGEST_TYPE).toLowerCase().replaceAll(" ", "-") || undefined,
    since: since ? dayOf(since) : undefined,
    until: until ? dayOf(until) + DAY_MS : undefined,
    cursor: cursor || undefined,
    limit: PAGE_SIZE,
  };
}

function accountOf(text: string, host: string): string {
  const jid = parseJid(text.includes("@") ? text : `${text}@${host}`);
  if (jid?.local) return jid.bare;
  throw new Problem(400, `Cannot filter by "${text}": give a name, or an address as ann@${host}`);
}

function dayOf(text: string): number {
  const day = parseDay(text);
  if (day !== undefined) return day;
  throw new Problem(400, `Cannot filter by "${text}": a date has the form YYYY-MM-DD`);
}
