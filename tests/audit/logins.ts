import assert from "node:assert/strict";
import type { AuditContext } from "../../actors/audit/feature.ts";
import { Logins } from "../../actors/audit/logins.ts";
import type { AuditReport } from "../../actors/audit/messages.ts";
import type { Recorder } from "../../actors/audit/recorder.ts";
import { until } from "../support/mod.ts";

/** Only the router can report a login, so these rules are tested without a server. */
function watchLogins(options = {}) {
  const reports: AuditReport[] = [];
  let clients: unknown;
  const context = {
    options: () => ({ audit_auth_passwords_only: true, audit_auth_cache_size: 2, ...options }),
    store: { get: () => clients, commit: ([{ value }]: { value: unknown }[]) => clients = value },
  };
  const recorder = { record: (report: AuditReport) => reports.push(report) };
  const logins = new Logins(context as unknown as AuditContext, recorder as unknown as Recorder);
  const usual = { success: true, host: "h", jid: "ann@h", ip: "192.0.2.1", connection: "c" };
  const login = (more = {}) => logins.attempted({ ...usual, mechanism: "PLAIN", ...more });
  return { reports, login };
}

Deno.test("a device is new once and is described, and token logins are left out", async () => {
  const { reports, login } = watchLogins();
  const client = { id: "d4565fa7", software: "Gajim", device: "laptop" };
  await login({ client });
  await login({ client, mechanism: "HT-SHA-256-NONE" });
  await login({ mechanism: "HT-SHA-256-NONE", success: false });
  assert.deepEqual(reports.map(({ type }) => type), [
    "authentication-success",
    "new-client",
    "authentication-failure",
  ]);
  assert.deepEqual([reports[1].note, reports[1].session?.client], ["Gajim on laptop", client.id]);
});

Deno.test("repeats are left out within their window, and recorded after it", async () => {
  const { reports, login } = watchLogins({
    audit_auth_repeat_failure_timeout: 3_600_000,
    audit_auth_repeat_success_timeout: 20,
  });
  for (const ip of ["192.0.2.1", "192.0.2.1", "192.0.2.2"]) await login({ ip, success: false });
  assert.deepEqual(reports.map(({ ip }) => ip), ["192.0.2.1", "192.0.2.2"]);
  await until(async () => {
    await login();
    return reports.length === 4;
  }, "a repeat after the window");
});
