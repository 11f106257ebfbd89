import type { AuditEventJson } from "../../routes/api/audit-operation.ts";
import { formatDateTime } from "../../xmpp/datetime.ts";
import type { AuditEvent } from "./messages.ts";

/** An event as the API and `--json` show it. */
export function eventJson(event: AuditEvent): AuditEventJson {
  const { id, time, host, user = null, type, source, ip = null, ...rest } = event;
  return { id, time: formatDateTime(time), host, user, type, source, ip, ...rest };
}
