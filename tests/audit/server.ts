import assert from "node:assert/strict";
import type { AuditEventJson } from "../../routes/api/audit-operation.ts";
import { countryDatabase } from "../support/mmdb.ts";
import { sharedServer } from "../support/mod.ts";
import { scribe } from "./scribe/feature.ts";

const netherlands = { code: "NL", continent: "EU", name: "Netherlands" };

/** For the audit log and the services; `other.test` and `small.test` take what needs a quiet host. */
export const server = sharedServer({
  config: {
    hosts: ["localhost", "other.test", "small.test"],
    geoip_ipv4_country: "countries.mmdb",
  },
  files: {
    "countries.mmdb": countryDatabase({ "127.0.0.1/32": netherlands, "192.0.2.128/25": "JP" }),
  },
  features: [scribe],
});

/** The output of a command that must succeed. */
export async function run(...argv: string[]): Promise<string> {
  const { code, stdout, stderr } = await server.run(...argv);
  assert.equal(code, 0, stderr);
  return stdout;
}

export async function entries(...argv: string[]): Promise<AuditEventJson[]> {
  await server.settle();
  return JSON.parse(await run("audit", ...argv, "--json"));
}

export async function emit(topic: { name: string }, payload: object): Promise<void> {
  await run("scribe", "emit", topic.name, JSON.stringify(payload));
}

export async function call({ name }: { name: string }, request: object) {
  return JSON.parse(await run("scribe", "call", name, JSON.stringify(request)));
}

/** Reloads with other options, until disposed of. */
export async function configured(config: Record<string, unknown>): Promise<AsyncDisposable> {
  await server.reload(config);
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}
