/** Whether DNS leads clients and other servers to the configured ports. */

import { messageOf } from "../../actors/contract/mod.ts";
import type { Layout } from "../../router/layout.ts";
import { isIpLiteral, toAsciiDomain } from "../../xmpp/jid.ts";
import { error, type Finding, ok, warning } from "./finding.ts";
import { publicDomains } from "./public-domains.ts";

const TIMEOUT_MS = 8000;

type Resolver = Deno.ResolveDnsOptions["nameServer"];

interface Service {
  readonly label: string;
  readonly option: string;
  readonly ports: readonly number[];
  /** Where peers go when there is no SRV record. */
  readonly fallbackPort?: number;
}

export async function checkDns(layout: Layout): Promise<Finding[]> {
  const { options } = layout;
  const service = (label: string, listener: string, fallbackPort?: number): Service => {
    const option = `${listener}_ports`;
    return { label, option, ports: options[option] as number[], fallbackPort };
  };
  const forClients = [
    service("xmpp-client", "c2s", 5222),
    service("xmpps-client", "c2s_direct_tls"),
  ];
  const forServers = [
    service("xmpp-server", "s2s", 5269),
    service("xmpps-server", "s2s_direct_tls"),
  ];
  const checks: Promise<Finding[]>[] = [];
  for (const { name, kind } of publicDomains(layout)) {
    if (isIpLiteral(name)) continue;
    for (const wanted of kind === "host" ? [...forClients, ...forServers] : forServers) {
      checks.push(checkService(toAsciiDomain(name), wanted, options.s2s_resolver));
    }
  }
  if (checks.length === 0) return [ok("No domain needs DNS records")];
  return (await Promise.all(checks)).flat();
}

async function checkService(domain: string, service: Service, via: Resolver): Promise<Finding[]> {
  const name = `_${service.label}._tcp.${domain}`;
  try {
    const records = await lookUp((options) => Deno.resolveDns(`${name}.`, "SRV", options), via);
    const offered = records.filter(({ target }) => target !== ".");
    if (records.length === 0) return await checkFallback(domain, name, service, via);
    if (offered.length === 0 && service.ports.length > 0) {
      return [
        error(`${name} says that there is no such service`, addRecord(name, domain, service)),
      ];
    }
    return await Promise.all(offered.map((record) => checkRecord(name, record, service, via)));
  } catch (cause) {
    const remedy = "Check the zone's name servers, and this machine's resolver or s2s_resolver";
    return [error(`Cannot look up ${name}: ${messageOf(cause)}`, remedy)];
  }
}

async function checkRecord(
  name: string,
  { target, port }: Deno.SrvRecord,
  { option, ports }: Service,
  via: Resolver,
): Promise<Finding> {
  const host = target.replace(/\.$/, "");
  const addresses = await addressesOf(host, via);
  if (addresses.length === 0) {
    return error(`${name} leads to ${host}, which has no address`, addAddress(host));
  }
  if (ports.includes(port)) return ok(`${name} leads to ${addresses.join(", ")}, port ${port}`);
  return warning(
    `${name} names port ${port}, which is not in ${option}`,
    `Unless that port is forwarded, add it to ${option}, or mend or remove the record`,
  );
}

async function checkFallback(
  domain: string,
  name: string,
  service: Service,
  via: Resolver,
): Promise<Finding[]> {
  const { ports, fallbackPort } = service;
  if (ports.length === 0) return [];
  const remedy = addRecord(name, domain, service);
  if (!fallbackPort) return [warning(`Without ${name}, direct TLS is not found`, remedy)];
  if (!ports.includes(fallbackPort)) {
    return [error(`Without ${name}, peers try port ${fallbackPort}, which is closed`, remedy)];
  }
  const addresses = await addressesOf(domain, via);
  if (addresses.length > 0) {
    return [ok(`${domain} is ${addresses.join(", ")}, port ${fallbackPort}`)];
  }
  return [error(`${domain} has no address, and there is no ${name}`, addAddress(domain))];
}

function addRecord(name: string, domain: string, { ports }: Service): string {
  return `Publish the record: ${name}. IN SRV 0 5 ${ports[0]} ${domain}.`;
}

function addAddress(host: string): string {
  return `Publish an A or AAAA record for ${host} with this server's public address`;
}

async function addressesOf(host: string, via: Resolver): Promise<string[]> {
  const types = ["A", "AAAA"] as const;
  const found = types.map((type) =>
    lookUp((options) => Deno.resolveDns(`${host}.`, type, options), via)
  );
  return (await Promise.all(found)).flat();
}

async function lookUp<Found>(
  query: (options: Deno.ResolveDnsOptions) => Promise<Found[]>,
  nameServer: Resolver,
): Promise<Found[]> {
  try {
    return await query({ nameServer, signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch (cause) {
    // The runtime reports a failing name server in the same way.
    if (cause instanceof Deno.errors.NotFound) return [];
    throw cause;
  }
}
