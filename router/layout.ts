import {
  type Call,
  type Feature,
  type Installation,
  type Permissions,
  ROUTER_CALLS,
  type Settings,
} from "../actors/contract/mod.ts";
import type { Answerable } from "../actors/contract/protocol.ts";
import type { Config, OptionSet } from "./config.ts";
import { type ConfiguredDomain, configuredDomains, type HttpPort } from "./domains.ts";

/** What stays the same across reloads. */
export interface RunFacts {
  readonly startedAt: number;
  readonly serving: boolean;
  readonly http?: HttpPort;
}

/** All that follows from one config: the domains, the features that are on, and who gets what. */
export class Layout {
  readonly options: OptionSet;
  readonly domains: ReadonlyMap<string, ConfiguredDomain>;
  /** The features that are on at some domain. */
  readonly features: readonly Feature[];
  readonly #domainsOf = new Map<string, ReadonlySet<string>>();

  constructor(readonly config: Config, readonly run: RunFacts) {
    const domains = configuredDomains(config, run.http);
    this.options = config.options;
    this.domains = new Map(domains.map((domain) => [domain.name, domain]));
    for (const { name } of config.features) {
      const on = domains.filter((domain) => domain.features.includes(name));
      this.#domainsOf.set(name, new Set(on.map((domain) => domain.name)));
    }
    this.features = config.features.filter((feature) => this.domainsOf(feature).size > 0);
  }

  /** The names of the domains at which a feature is on. */
  domainsOf(feature: Feature): ReadonlySet<string> {
    return this.#domainsOf.get(feature.name) ?? new Set();
  }

  /** The host of this name, if it is one. */
  host(name: string | undefined): ConfiguredDomain | undefined {
    const domain = name === undefined ? undefined : this.domains.get(name);
    return domain?.kind === "host" ? domain : undefined;
  }

  /** An actor sees its own options and no others, since some are secrets. */
  settingsFor(feature: Feature): Settings {
    const { config, run } = this;
    const names = Object.keys(feature.options ?? {});
    const own = (all: OptionSet) => Object.fromEntries(names.map((name) => [name, all[name]]));
    const domains = [...this.domains.values()];
    return {
      server: {
        ...this.#installation,
        version: config.version,
        admins: config.options.admins,
        startedAt: run.startedAt,
        serving: run.serving,
        logLevel: config.options.log_level,
      },
      domains: domains.map(({ options: _, ...domain }) => domain),
      options: own(config.options),
      optionsByDomain: Object.fromEntries(domains.map(({ name, options }) => [name, own(options)])),
    };
  }

  /** The union of what the feature asks for at each of its domains. */
  permissionsFor(feature: Feature): Permissions {
    const installation = this.#installation;
    const union: Record<string, string[] | true> = {};
    for (const domain of this.domains.values()) {
      if (!domain.features.includes(feature.name)) continue;
      const wanted: Permissions = feature.permissions?.(domain.options, installation) ?? {};
      for (const [kind, scope] of Object.entries(wanted) as [string, string[] | true][]) {
        const held = union[kind] ?? [];
        if (held === true || scope === true) union[kind] = true;
        else if (scope?.length > 0) union[kind] = [...new Set([...held, ...scope])];
      }
    }
    return union;
  }

  /** Where each call that the feature may make has somebody to answer it. */
  answerableFor(feature: Feature): Answerable {
    const entries = (feature.calls ?? []).map((call) => {
      if (ROUTER_CALLS.some(({ name }) => name === call.name)) {
        return [call.name, [...this.domains.keys()]];
      }
      const answerers = this.features.filter((other) => answers(other, call));
      return [call.name, answerers.flatMap((other) => [...this.domainsOf(other)])];
    });
    return Object.fromEntries(entries);
  }

  get #installation(): Installation {
    const { data_path: dataPath, interfaces, unlimited_networks: unlimitedNetworks } = this.options;
    return { dataPath, configPath: this.config.configPath, interfaces, unlimitedNetworks };
  }
}

/** Whether a feature answers a call. */
export function answers(feature: Feature, call: Call<unknown, unknown>): boolean {
  return Object.values(feature.answers ?? {}).some(({ name }) => name === call.name);
}
