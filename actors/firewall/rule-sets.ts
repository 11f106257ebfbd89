/** Which scripts make up the live and the shadow rules of each domain. */

import type { Domain, Settings } from "../contract/mod.ts";
import { countryFiles } from "../lib/country-options.ts";
import { openCountries } from "../lib/country.ts";
import type { KeptState } from "./kept-state.ts";
import { RuleSet } from "./language/compile.ts";
import type { CountryOf, Rule } from "./language/model.ts";
import type { Environment, ListSources } from "./language/scope.ts";
import { BUILT_IN_CHAINS } from "./language/syntax.ts";
import type { FirewallOptions } from "./options.ts";

export interface DomainRules {
  readonly live: RuleSet;
  readonly shadow?: RuleSet;
}

const STRANGER_CHECK = "user/spam_check";

/** The rules of every domain that has the firewall on. Throws an `OperatorError` for a mistake. */
export async function compileDomains(
  settings: Settings<FirewallOptions>,
  sources: ListSources,
  state: KeptState,
  warn: (message: string) => void,
): Promise<Map<string, DomainRules>> {
  const countryOf = await openCountryFiles(settings.options);
  const compiled = new Map<string, DomainRules>();
  for (const domain of settings.domains.filter(({ features }) => features.includes("firewall"))) {
    const options = settings.optionsByDomain[domain.name];
    const environment = { options, sources, countryOf, warn };
    const live = new RuleSet(domain.name, { ...environment, keep: state.under("live") });
    addConfigured(live, settings, false);
    const shadow = options.firewall_shadow_scripts.length > 0
      ? compileShadow(domain, settings, { ...environment, keep: state.under("shadow") })
      : undefined;
    compiled.set(domain.name, { live, shadow });
  }
  return compiled;
}

/** `undefined` if no database is configured. */
export async function openCountryFiles(options: FirewallOptions): Promise<CountryOf | undefined> {
  const files = countryFiles(options);
  return files.length > 0 ? await openCountries(...files) : undefined;
}

/** Adds the scripts that the config gives the domain of `rules`. */
export function addConfigured(
  rules: RuleSet,
  settings: Settings<FirewallOptions>,
  shadow: boolean,
): void {
  const { domains, options, optionsByDomain } = settings;
  const option = shadow ? "firewall_shadow_scripts" : "firewall_scripts";
  const domain = domains.find(({ name }) => name === rules.domain);
  const parent = domains.find(({ name, kind }) => name === domain?.host && kind === "host");
  const ofParent = (parent ? optionsByDomain[parent.name] : options)[option];
  const scripts = optionsByDomain[rules.domain][option];
  for (const script of new Map(scripts.map((script) => [script.path, script])).values()) {
    const isInherited = domain !== parent && ofParent.some(({ path }) => path === script.path);
    rules.add(script, shadow, (rule) => !isInherited || !checksStrangers(rule));
  }
}

/** Everyone is a stranger to a room, so such a rule would refuse all that is said there. */
function checksStrangers({ chain, actions }: Rule): boolean {
  return chain === "deliver" &&
    actions.some(({ name, value }) => name === "JUMP CHAIN" && value.trim() === STRANGER_CHECK);
}

/**
 * Shadow scripts may use the names that live ones define, and fill the chains that those jump to.
 * So they run with a copy of the live rules, ahead of which they come in every chain.
 */
function compileShadow(
  domain: Domain,
  settings: Settings<FirewallOptions>,
  environment: Environment,
): RuleSet {
  const shadow = new RuleSet(domain.name, environment);
  addConfigured(shadow, settings, false);
  addConfigured(shadow, settings, true);
  const isShadow = (section: readonly Rule[]): boolean => section[0].shadow;
  const isEntered = (name: string): boolean => BUILT_IN_CHAINS.some((known) => known === name);
  const needsJumps = shadow.rules.some((rule) => rule.shadow && !isEntered(rule.chain));
  for (const name of new Set(shadow.rules.map((rule) => rule.chain))) {
    const chain = shadow.chain(name);
    const live = needsJumps || !isEntered(name) ? chain.filter((rules) => !isShadow(rules)) : [];
    chain.splice(0, chain.length, ...chain.filter(isShadow), ...live);
  }
  return shadow;
}
