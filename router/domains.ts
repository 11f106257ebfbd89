/** Works out from the config which domains exist, and what is on at each. */

import type { Advertised, Advertisement, Domain, Feature } from "../actors/contract/mod.ts";
import { isIpLiteral, toAsciiDomain } from "../xmpp/jid.ts";
import type { Config, OptionSet } from "./config.ts";

/** A local domain with its options. */
export interface ConfiguredDomain extends Domain {
  readonly options: OptionSet;
}

/** Where HTTP can be reached when no public URL is configured. */
export interface HttpPort {
  readonly secure: boolean;
  readonly port: number;
}

type Place = Pick<ConfiguredDomain, "name" | "kind" | "host" | "servedBy" | "options">;

/** The names that may stand in `[host."NAME"]`: hosts, components, and services whether on or off. */
export function domainNames(config: Config): string[] {
  return places(config).map((place) => place.name);
}

/** The hosts, the components, and the services that are on. */
export function configuredDomains(config: Config, http?: HttpPort): ConfiguredDomain[] {
  const domains: ConfiguredDomain[] = [];
  for (const place of places(config)) {
    const features = config.features.filter((feature) => isOn(feature, place.options));
    const names = features.map((feature) => feature.name);
    if (place.servedBy && !names.includes(place.servedBy)) continue;
    domains.push({
      ...place,
      features: names,
      admins: place.options.admins,
      urls: publicUrls(place, features, http),
      advertised: {
        host: advertised("host", features, place),
        account: advertised("account", features, place),
        service: advertised("service", features, place),
        room: advertised("room", features, place),
      },
    });
  }
  return domains;
}

/** The path at which a declared HTTP path is served, without a final slash. */
export function mountPath(options: OptionSet, key: string, declared: string): string {
  return (options.http_paths[key] ?? declared).replace(/\/$/, "");
}

function places(config: Config): Place[] {
  const found = new Map<string, Place>();
  for (const host of config.options.hosts) {
    const options = overridden(config.options, config.overrides[host]);
    found.set(host, { name: host, kind: "host", host, options });
  }
  const hosts = [...found.values()];
  for (const [name, own] of Object.entries(config.overrides)) {
    if (own.component_secret === undefined || found.has(name)) continue;
    const { host, options } = nearestAbove(name, hosts) ?? hosts[0];
    found.set(name, { name, kind: "component", host, options: overridden(options, own) });
  }
  for (const { host, options: inherited } of hosts) {
    for (const { name: servedBy, service } of config.features) {
      if (!service) continue;
      const usual = isIpLiteral(host) ? undefined : `${service.subdomain}.${host}`;
      const name = inherited.service_domains[service.subdomain] ?? usual;
      if (!name || found.has(name)) continue;
      const options = overridden(inherited, config.overrides[name]);
      found.set(name, { name, kind: "service", host, servedBy, options });
    }
  }
  return [...found.values()];
}

function nearestAbove(name: string, hosts: readonly Place[]): Place | undefined {
  const above = hosts.filter(({ host }) => name.endsWith(`.${host}`));
  return above.sort((a, b) => b.host.length - a.host.length)[0];
}

function overridden(base: OptionSet, own: Partial<OptionSet> = {}): OptionSet {
  const { admins = [], modules_enabled = [], modules_disabled = [] } = own;
  const stillDisabled = base.modules_disabled.filter((name) => !modules_enabled.includes(name));
  return {
    ...base,
    ...own,
    admins: [...base.admins, ...admins],
    modules_enabled: [...base.modules_enabled, ...modules_enabled],
    modules_disabled: [...stillDisabled, ...modules_disabled],
  };
}

function isOn(feature: Feature, options: OptionSet): boolean {
  const names = [feature.name, ...feature.aliases ?? []];
  const listedIn = (list: readonly string[]): boolean => names.some((name) => list.includes(name));
  if (listedIn(options.modules_disabled)) return false;
  if (feature.optIn && !listedIn(options.modules_enabled)) return false;
  return feature.configured?.(options) ?? true;
}

function publicUrls(place: Place, features: Feature[], http?: HttpPort): Record<string, string> {
  const base = baseUrl(place, http);
  const urls: Record<string, string> = {};
  if (base === undefined) return urls;
  for (const feature of features) {
    for (const [key, path] of Object.entries(feature.http ?? {})) {
      urls[key] = base.replace(/\/$/, "") + mountPath(place.options, key, path);
    }
  }
  return urls;
}

function baseUrl({ options, host }: Place, http?: HttpPort): string | undefined {
  if (options.http_external_url || !http) return options.http_external_url;
  const hostname = toAsciiDomain(options.http_host ?? host);
  return URL.parse(`${http.secure ? "https" : "http"}://${hostname}:${http.port}`)?.href;
}

function advertised(entity: Advertised, features: Feature[], at: Place): Required<Advertisement> {
  const parts = features
    .filter((feature) => entity !== "service" || feature.name === at.servedBy)
    .map((feature) => feature.disco?.(at.options)[entity] ?? {});
  return {
    identities: parts.flatMap((part) => part.identities ?? []),
    features: [...new Set(parts.flatMap((part) => part.features ?? []))],
    forms: parts.flatMap((part) => part.forms ?? []),
  };
}
