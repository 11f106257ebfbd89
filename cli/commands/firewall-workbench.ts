/** Compiles scripts for the commands that run without the server. */

import { resolve } from "node:path";
import { messageOf, OperatorError, type Settings } from "../../actors/contract/mod.ts";
import { DryLists } from "../../actors/firewall/dry-run.ts";
import { feature } from "../../actors/firewall/feature.ts";
import { KeptState } from "../../actors/firewall/kept-state.ts";
import { RuleSet } from "../../actors/firewall/language/compile.ts";
import { allScripts, type FirewallOptions } from "../../actors/firewall/options.ts";
import {
  addConfigured,
  compileDomains,
  openCountryFiles,
} from "../../actors/firewall/rule-sets.ts";
import { readScript } from "../../actors/firewall/script-source.ts";
import { Layout } from "../../router/layout.ts";
import { loadConfig } from "../config/load.ts";
import type { LocalInput } from "../local-command.ts";

/** The rules of one domain, and the configuration around them. */
export interface Workbench {
  readonly rules: RuleSet;
  readonly lists: DryLists;
  readonly settings: Settings<FirewallOptions>;
}

const NO_SCRIPTS = 'Cannot find a script: name one, or set "firewall_scripts"';

/** Compiles the scripts on the command line, or else the live ones of the host. */
export async function openWorkbench(input: LocalInput): Promise<Workbench> {
  const settings = await loadSettings(input);
  const domain = String(input.flags.host ?? settings.domains[0].name);
  if (!Object.hasOwn(settings.optionsByDomain, domain)) {
    const known = Object.keys(settings.optionsByDomain).join(", ");
    throw new OperatorError(`Cannot use host "${domain}": the config has ${known}`);
  }
  const options = settings.optionsByDomain[domain];
  const resolvePath = (path: string): string => resolve(input.source.directory, path);
  const named = input.rest.map((name) => readScript(name, { resolvePath }));
  if (named.length + options.firewall_scripts.length === 0) throw new OperatorError(NO_SCRIPTS);
  const lists = new DryLists(settings.server.configPath);
  const rules = new RuleSet(domain, {
    options,
    sources: lists,
    keep: new KeptState().under("test"),
    countryOf: await openCountryFiles(options),
    warn: (message) => input.warn(`** ${message}`),
  });
  if (named.length === 0) addConfigured(rules, settings, false);
  for (const script of named) rules.add(script);
  return { rules, lists, settings };
}

/** Compiles all that a start would, and returns the names of the scripts. */
export async function checkConfigured(input: LocalInput): Promise<string[]> {
  const settings = await loadSettings(input);
  const scripts = Object.values(settings.optionsByDomain).flatMap(allScripts);
  if (scripts.length === 0) throw new OperatorError(NO_SCRIPTS);
  const warnings = new Set<string>();
  const lists = new DryLists(settings.server.configPath);
  await compileDomains(settings, lists, new KeptState(), (text) => warnings.add(text));
  for (const warning of warnings) input.warn(`** ${warning}`);
  return [...new Set(scripts.map(({ name }) => name))];
}

/** Fetches each HTTP list once. One that cannot be had stays empty, as it would in the server. */
export async function fetchLists({ fetched }: DryLists, { warn }: LocalInput): Promise<void> {
  for (const list of fetched) {
    warn(`** Making HTTP request to\t${list.request.url}`);
    const status = await list.fetch().catch((error: unknown) => messageOf(error));
    warn(`** HTTP response\t${status}`);
  }
}

async function loadSettings({ source }: LocalInput): Promise<Settings<FirewallOptions>> {
  const { config } = await loadConfig(source);
  const layout = new Layout(config, { startedAt: Date.now(), serving: false });
  return layout.settingsFor(feature) as Settings<FirewallOptions>;
}
