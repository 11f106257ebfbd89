/** Finds where a domain's server listens (RFC 6120 §3.2, XEP-0368). */

import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { isIpLiteral } from "../../xmpp/jid.ts";
import type { CoreOptions } from "../options.ts";
import { LinkFailure } from "./failure.ts";
import { type Endpoint, hostOf, STARTTLS_PORT } from "./options.ts";

/** An SRV record. */
export interface Service extends Endpoint {
  readonly priority: number;
  readonly weight: number;
}

const MOST_ENDPOINTS = 8;
const MOST_ADDRESSES_PER_FAMILY = 4;
const LONGEST_QUERY_MS = 10_000;

/** Where the operator says that a domain is. The most specific pattern wins. */
export function overrideFor(domain: string, options: CoreOptions): Endpoint | undefined {
  const labels = domain.split(".");
  const wildcards = labels.map((_, index) => ["*", ...labels.slice(index + 1)].join("."));
  const pattern = [domain, ...wildcards].find((key) => Object.hasOwn(options.s2sout_override, key));
  return pattern === undefined ? undefined : options.s2sout_override[pattern];
}

/** The order of RFC 2782: by priority, and within one by lot, with chances as the weights. */
export function inTryingOrder(services: readonly Service[], random = Math.random): Service[] {
  const drawn = services.map((service) => ({
    service,
    // Sorting by exponential waiting times equals drawing one by one. Weight 0 has a small chance.
    wait: -Math.log(1 - random()) / Math.max(service.weight, 0.01),
  }));
  drawn.sort((a, b) => a.service.priority - b.service.priority || a.wait - b.wait);
  return drawn.map(({ service }) => service);
}

/** Asks DNS on behalf of one attempt to make a link. */
export class Resolver {
  constructor(private readonly options: CoreOptions, private readonly signal: AbortSignal) {}

  /** In the order in which to try them; never none. */
  async endpointsOf(domain: string): Promise<Endpoint[]> {
    const host = hostOf(domain);
    const fallback = [{ host, port: STARTTLS_PORT, directTls: false }];
    if (isIpLiteral(domain)) return fallback;
    const [plain, direct] = await Promise.all([
      this.#services(`_xmpp-server._tcp.${host}.`, false),
      this.#services(`_xmpps-server._tcp.${host}.`, true),
    ]);
    const offered = [...plain, ...direct].filter((service) => service.host !== "");
    if (offered.length > 0) return inTryingOrder(offered).slice(0, MOST_ENDPOINTS);
    if (plain.length === 0) return fallback;
    throw new LinkFailure("dns", `the SRV record of ${host} says that it has no XMPP server`);
  }

  /** IPv6 and IPv4 addresses by turns (RFC 8305 §4). */
  async addressesOf(host: string): Promise<string[]> {
    if (isIP(host)) return [host];
    const [six, four] = await Promise.all((["AAAA", "A"] as const).map((type) => {
      return this.#ask((options) => Deno.resolveDns(`${host}.`, type, options));
    }));
    const turns = Array.from({ length: MOST_ADDRESSES_PER_FAMILY }, (_, n) => [six[n], four[n]]);
    return turns.flat().filter((address) => address !== undefined);
  }

  /** The operator's own names may be in the hosts file, or need a search domain. */
  async addressesOfOverride(host: string): Promise<string[]> {
    if (this.options.s2s_resolver || isIP(host)) return await this.addressesOf(host);
    const found = await lookup(host, { all: true }).catch(() => []);
    return found.map(({ address }) => address);
  }

  async #services(name: string, directTls: boolean): Promise<Service[]> {
    const records = await this.#ask((options) => Deno.resolveDns(name, "SRV", options));
    return records.map(({ target, ...rest }) => {
      return { ...rest, host: target.replace(/\.$/, ""), directTls };
    });
  }

  /** A failed query counts as an empty answer, since the runtime does not tell the two apart. */
  async #ask<Answer>(
    query: (options: Deno.ResolveDnsOptions) => Promise<Answer[]>,
  ): Promise<Answer[]> {
    const patience = new AbortController();
    const limitMs = Math.min(LONGEST_QUERY_MS, this.options.s2s_timeout / 2);
    const timer = setTimeout(() => patience.abort(), limitMs);
    try {
      const signal = AbortSignal.any([this.signal, patience.signal]);
      return await query({ nameServer: this.options.s2s_resolver, signal });
    } catch {
      return [];
    } finally {
      clearTimeout(timer);
    }
  }
}
