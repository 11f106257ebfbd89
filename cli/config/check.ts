/** Checks raw settings against the declarations. */

import { resolve } from "node:path";
import {
  type Feature,
  type Option,
  OptionError,
  type OptionSource,
  parseAs,
} from "../../actors/contract/mod.ts";
import { domain, isTable } from "../../actors/contract/option-types.ts";
import type { Config, OptionSet } from "../../router/config.ts";
import { domainNames } from "../../router/domains.ts";
import { feature as storage } from "../../storage/feature.ts";
import { VERSION } from "../version.ts";
import { declaredOptions, moduleNames } from "./declarations.ts";
import { suggestion } from "./nearest.ts";

/** Something wrong with one key. */
export interface Problem {
  /** The keys that lead to it from the top of the file. */
  readonly path: readonly string[];
  readonly message: string;
}

type Table = Record<string, unknown>;

/** Parses settings. The config is only fit for use if there are no problems. */
export function checkConfig(
  raw: Table,
  features: readonly Feature[],
  directory: string,
): { config: Config; problems: readonly Problem[] } {
  const checker = new Checker(features, directory);
  return { config: checker.check(raw), problems: checker.problems };
}

class Checker {
  readonly problems: Problem[] = [];
  readonly #features: readonly Feature[];
  readonly #directory: string;
  readonly #options: Map<string, Option>;
  readonly #modules: Set<string>;
  readonly #source: OptionSource;

  constructor(features: readonly Feature[], directory: string) {
    this.#features = features;
    this.#directory = directory;
    this.#modules = moduleNames(features);
    this.#options = declaredOptions(features);
    this.#source = { resolvePath: (path) => resolve(directory, path) };
  }

  check({ host: sections = {}, ...top }: Table): Config {
    const options = { ...this.#defaults(), ...this.#table(top, []) } as OptionSet;
    this.#checkHosts(options.hosts);
    const overrides: Record<string, Table> = {};
    const config: Config = {
      features: this.#features,
      version: VERSION,
      configPath: this.#directory,
      options,
      overrides,
    };
    const written = this.#sections(sections, overrides);
    this.#checkComponents(config);
    // Which domains exist depends on other keys, so a mistake there would be reported twice.
    if (this.problems.length === 0) this.#checkSectionNames(written, domainNames(config));
    return config;
  }

  #defaults(): Table {
    const values: Table = {};
    for (const [name, { type, default: fallback }] of this.#options) {
      try {
        values[name] = fallback === undefined ? undefined : parseAs(type, fallback, this.#source);
      } catch (error) {
        if (!(error instanceof OptionError)) throw error;
        this.#report([], `The declared default of "${name}" ${error.message}`);
      }
    }
    return values;
  }

  /** Fills `overrides`, and returns each domain's name as the file spells it. */
  #sections(sections: unknown, overrides: Record<string, Table>): Map<string, string> {
    const written = new Map<string, string>();
    if (!isTable(sections)) {
      this.#report(["host"], '"host" only begins a section, [host."NAME"]; domains go in "hosts"');
      return written;
    }
    for (const [key, section] of Object.entries(sections)) {
      const path = ["host", key];
      const name = domain.parse(key, this.#source);
      if (name === undefined || !isTable(section)) {
        this.#report(path, `"host.${key}" must be a domain's section, as in [host."example.org"]`);
      } else if (written.has(name)) {
        this.#report(path, `[host."${key}"] repeats [host."${written.get(name)}"]; merge them`);
      } else {
        written.set(name, key);
        overrides[name] = this.#table(section, path);
      }
    }
    return written;
  }

  #table(table: Table, parent: readonly string[]): Table {
    const values: Table = {};
    const place = parent.length > 0 ? ` under [host."${parent[1]}"]` : "";
    for (const [key, raw] of Object.entries(table)) {
      if (raw === undefined) continue;
      const path = [...parent, key];
      const option = this.#options.get(key);
      if (!option) {
        const hint = place && isTable(raw) && !key.includes("_")
          ? '; a name with dots needs quotes, as in [host."example.org"]'
          : "";
        const nearest = suggestion(key, this.#options.keys());
        this.#report(path, `Unknown option "${key}"${place}${nearest}${hint}`);
      } else if (place && option.serverWide) {
        this.#report(
          path,
          `Option "${key}" is for the whole server, and cannot be set${place}; ` +
            "move it above the first section",
        );
      } else {
        try {
          const value = parseAs(option.type, raw, this.#source);
          this.#checkNamesIn(key, value);
          values[key] = value;
        } catch (error) {
          if (!(error instanceof OptionError)) throw error;
          this.#report(path, `Option "${key}"${place} ${error.message}`);
        }
      }
    }
    return values;
  }

  /** Some core options name things that only the features' declarations know. */
  #checkNamesIn(key: string, value: unknown): void {
    if (key === "modules_enabled" || key === "modules_disabled") {
      requireKnown("module", value as string[], this.#modules);
    }
    if (key === "modules_disabled" && (value as string[]).includes(storage.name)) {
      throw new OptionError(`cannot turn off "${storage.name}", which all other features need`);
    }
    if (key === "http_paths") {
      const paths = this.#features.flatMap((feature) => Object.keys(feature.http ?? {}));
      requireKnown("path", Object.keys(value as Table), new Set(paths));
    }
    if (key === "service_domains") {
      const services = this.#features.flatMap((feature) => feature.service?.subdomain ?? []);
      requireKnown("service", Object.keys(value as Table), new Set(services));
    }
  }

  #checkHosts(hosts: readonly string[]): void {
    if (hosts.length === 0) this.#report(["hosts"], 'Option "hosts" must name at least one domain');
    const repeated = hosts.find((host, index) => hosts.indexOf(host) !== index);
    if (repeated) this.#report(["hosts"], `Option "hosts" names "${repeated}" twice`);
  }

  #checkComponents({ options, overrides }: Config): void {
    const key = "component_secret";
    const message = `Option "${key}" belongs under the component's own [host."NAME"]`;
    if (options[key] !== undefined) this.#report([key], message);
    for (const host of options.hosts.filter((host) => overrides[host]?.[key] !== undefined)) {
      this.#report(["host", host, key], `${message}, and "${host}" is in "hosts"`);
    }
  }

  #checkSectionNames(written: Map<string, string>, domains: readonly string[]): void {
    for (const [name, key] of written) {
      if (domains.includes(name)) continue;
      this.#report(
        ["host", key],
        `[host."${key}"] is neither in "hosts" nor a host's service${suggestion(name, domains)}`,
      );
    }
  }

  #report(path: readonly string[], message: string): void {
    this.problems.push({ path, message });
  }
}

function requireKnown(kind: string, names: readonly string[], known: Set<string>): void {
  const unknown = names.find((name) => !known.has(name));
  if (unknown === undefined) return;
  throw new OptionError(`names the unknown ${kind} "${unknown}"${suggestion(unknown, known)}`);
}
