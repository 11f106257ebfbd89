/** The server under test, with its authority and its DNS. */

import { Authority, certificateFiles } from "../support/authority.ts";
import { startDns } from "../support/dns.ts";
import { freePort, sharedServer } from "../support/mod.ts";
import { gauge } from "./gauge/feature.ts";

export const HOME = "home.example";
export const GATEWAY = `gateway.${HOME}`;
export const SECRET = "the gateway's secret";

export const root = await Authority.create();
export const authority = await root.delegate("Test intermediate");
export const stranger = await Authority.create("Unknown root");
export const dns = await startDns();

export const FEDERATING = {
  s2s_ports: [freePort()],
  s2s_direct_tls_ports: [freePort()],
  s2s_resolver: dns.address,
  s2s_trusted_cas: ["ca.pem"],
  s2s_allowed_networks: ["127.0.0.1", "::1"],
};

export const server = sharedServer({
  features: [gauge],
  config: {
    ...FEDERATING,
    hosts: [HOME],
    admins: [`admin@${HOME}`],
    unlimited_networks: ["127.0.0.1"],
    component_ports: [0],
    component_interfaces: ["127.0.0.1"],
    host: { [GATEWAY]: { component_secret: SECRET } },
  },
  files: {
    "ca.pem": root.pem,
    ...certificateFiles(HOME, await authority.issue([HOME, `*.${HOME}`])),
  },
});
Deno.test.afterAll(() => dns[Symbol.asyncDispose]());

/** Changes the config for the rest of a test. */
export async function configured(config): Promise<AsyncDisposable> {
  await server.reload(config);
  return { [Symbol.asyncDispose]: () => server.reload({}) };
}

export async function links(remote: string, on = server) {
  const rows = JSON.parse((await on.run("s2s", "list", "--json")).stdout);
  return rows.filter((row) => row.remote === remote);
}

/** What the gauge has seen and been told. */
export async function readings() {
  return JSON.parse((await server.run("gauge", "read")).stdout);
}

export function chat(to: string, body: string, from?: string): string {
  const sender = from ? ` from="${from}"` : "";
  return `<message to="${to}"${sender} type="chat"><body>${body}</body></message>`;
}

export function bounced(condition: string): string {
  const reason = `<${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/>`;
  return `<message type="error"><error>${reason}</error></message>`;
}
