/** What `GET /api/audit` takes and gives. Validation and the API's description both come from it. */

import { z } from "zod";
import { timeOfId } from "../../xmpp/ids.ts";
import { parseJid, prepareDomain } from "../../xmpp/jid.ts";
import {
  limitParameter,
  type Operation,
  parameter,
  sinceParameter,
  untilParameter,
} from "./operation.ts";

function parseAccount(text: string): string | undefined {
  const jid = parseJid(text);
  return jid?.local !== undefined && jid.resource === undefined ? jid.full : undefined;
}

function parseEventId(text: string): string | undefined {
  return timeOfId(text) === undefined ? undefined : text;
}

export const auditQuerySchema = z.object({
  host: parameter("Only this host's events", "a domain", prepareDomain).optional(),
  user: parameter("Only this account's events", "a JID such as ann@example.org", parseAccount)
    .optional(),
  type: z.string().max(100, "an event type").describe("Only events of this type").optional(),
  since: sinceParameter,
  until: untilParameter,
  limit: limitParameter(50, 500),
  cursor: parameter("Where to go on", "the `next` of an earlier answer", parseEventId).optional(),
});

const auditEventSchema = z.object({
  id: z.string(),
  time: z.iso.datetime(),
  host: z.string(),
  user: z.string().nullable().describe("A bare JID; null for a host-wide event"),
  type: z.string(),
  source: z.string(),
  ip: z.string().nullable().describe("An address, or a network if addresses are truncated"),
  location: z.object({
    country: z.string(),
    continent: z.string().optional(),
    name: z.string().optional(),
  }).optional(),
  session: z.object({ id: z.string(), type: z.string(), client: z.string().optional() }).optional(),
  note: z.string().optional(),
  details: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).optional())
    .optional(),
});

export const auditPageSchema = z.object({
  events: z.array(auditEventSchema),
  next: z.string().nullable().describe("The cursor of the next page; null at the end"),
});

/** An event as the API and `tercet audit --json` show it. */
export type AuditEventJson = z.infer<typeof auditEventSchema>;

export const auditOperation: Operation = {
  id: "listAuditEvents",
  path: "/api/audit",
  summary: "The audit log, newest first",
  query: auditQuerySchema,
  response: auditPageSchema,
  bearer: true,
  errors: [400, 401, 403],
};
