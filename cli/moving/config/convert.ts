/** Turns the sections of Prosody's config into settings that pass the config check. */

import { resolve } from "node:path";
import {
  type Feature,
  OperatorError,
  type Option,
  OptionError,
  parseAs,
} from "../../../actors/contract/mod.ts";
import { checkConfig } from "../../config/check.ts";
import { declaredOptions } from "../../config/declarations.ts";
import { type Skip, skip } from "../items.ts";
import {
  barToRegistration,
  featureOf,
  impliedSettings,
  isBuiltIn,
  listed,
  settingOf,
} from "./modules.ts";
import type { Section } from "./read.ts";

type Table = Record<string, unknown>;

const SERVICES = new Map([
  ["muc", "conference"],
  ["pubsub", "pubsub"],
  ["http_file_share", "upload"],
  ["proxy65", "proxy"],
]);

const RENAMED = new Map([
  ["legacy_ssl_ports", "c2s_direct_tls_ports"],
  ["registration_blacklist", "registration_blocklist"],
  ["registration_whitelist", "registration_allowlist"],
  ["whitelist_registration_only", "allowlist_registration_only"],
]);

const OWN_STORE = 'Tercet keeps data in a form of its own; copy it with "tercet import"';
const ADVICE = new Map<string, string>([
  ...["data_path", "storage", "default_storage", "sql", "couchdb_url"]
    .map((name) => [name, OWN_STORE] as const),
  ["log", "Tercet logs to stderr; see log_level and log_format"],
  ["ssl", 'Put the files in the "certificates" folder, as NAME.crt and NAME.key'],
]);

const HANDLED = ["enabled", "modules_enabled", "modules_disabled", "registration_invite_only"];

export class Conversion {
  readonly settings: Table = {};
  /** Settings that Prosody's file does not have, each with its reason. */
  readonly added: string[] = [];
  readonly dropped: Skip[] = [];
  readonly #declared: Map<string, Option>;
  readonly #sections: Record<string, Table> = Object.create(null);

  /** @param directory What the paths in Prosody's file are relative to. */
  constructor(
    private readonly source: readonly Section[],
    private readonly features: readonly Feature[],
    private readonly directory: string,
  ) {
    this.#declared = declaredOptions(features);
    const [global, ...others] = source;
    const enabled = others.filter(({ options }) => options.get("enabled") !== false);
    const hosts = enabled.filter(({ kind }) => kind === "host").map(({ name }) => name);
    if (hosts.length === 0) {
      throw new OperatorError("Cannot convert a config without a VirtualHost");
    }
    for (const { name } of others.filter((section) => !enabled.includes(section))) {
      this.dropped.push(skip(name, "It is not enabled"));
    }
    this.settings.hosts = hosts;
    this.#copy(global, this.settings);
    for (const section of enabled) {
      const isServed = section.module === undefined || this.#addService(section, hosts);
      if (isServed) this.#copy(section, this.#sectionOf(section.name));
    }
    this.#addImplied([global, ...enabled]);
    this.settings.host = { ...this.#sections };
    this.#dropInvalid();
  }

  #sectionOf(name: string): Table {
    return this.#sections[name] ??= {};
  }

  #addService({ name, module = "" }: Section, hosts: readonly string[]): boolean {
    const service = SERVICES.get(module);
    const [host = hosts[0]] = hosts.filter((each) => name.endsWith(`.${each}`))
      .sort((a, b) => b.length - a.length);
    const names = (this.#sectionOf(host).service_domains ?? {}) as Table;
    if (!service || service in names) {
      const why = service
        ? `${host} can have one "${module}" service`
        : `Tercet has no "${module}"`;
      this.dropped.push(skip(`Component "${name}"`, why));
      return false;
    }
    this.#sectionOf(host).service_domains = { ...names, [service]: name };
    return true;
  }

  #copy(section: Section, target: Table): void {
    const place = section.name && ` of ${section.name}`;
    const hasForum = this.source.some(({ options }) => options.get("authentication") === "phpbb3");
    for (const [given, value] of section.options) {
      if (value === undefined || HANDLED.includes(given)) continue;
      const name = RENAMED.get(given) ?? given;
      const option = this.#declared.get(name);
      const advice = name === "sql" && hasForum ? undefined : ADVICE.get(name);
      if (advice || !option) {
        this.dropped.push(skip(given + place, advice ?? "Tercet has no such option"));
      } else {
        const isHoisted = option.serverWide && !(name in this.settings);
        (isHoisted ? this.settings : target)[name] = this.#withAbsolutePaths(option, value);
      }
    }
    const [global] = this.source;
    if (section.kind !== "component" && settingOf("allow_registration", section, global) === true) {
      const bar = barToRegistration(section, global);
      target.allow_registration = !bar;
      if (bar) this.added.push(`allow_registration = false${place}: ${bar}`);
    }
    this.#copyModules(section, target);
  }

  #copyModules(section: Section, target: Table): void {
    const optedIn: string[] = [];
    for (const module of listed(section, "modules_enabled")) {
      const feature = featureOf(module, this.features);
      if (feature?.optIn) optedIn.push(module);
      if (feature || isBuiltIn(module)) continue;
      this.dropped.push(skip(`module "${module}"`, "Tercet has no such module"));
    }
    const disabled: string[] = [];
    for (const module of listed(section, "modules_disabled")) {
      if (featureOf(module, this.features)) disabled.push(module);
      else if (module !== "s2s" || section.kind !== "global") {
        this.dropped.push(skip(`disabling "${module}"`, "Tercet has no such switch"));
      }
    }
    const lacksWebLog = [section, this.source[0]]
      .every((each) => !listed(each, "modules_enabled").includes("http_muc_log"));
    if (section.module === "muc" && lacksWebLog) {
      disabled.push("http_muc_log");
      this.added.push(`http_muc_log is disabled for ${section.name}: its logs were not on the web`);
    }
    if (optedIn.length > 0) target.modules_enabled = optedIn;
    if (disabled.length > 0) target.modules_disabled = disabled;
  }

  #addImplied(sections: readonly Section[]): void {
    this.settings.certificates ??= resolve(this.directory, "certs");
    for (const [name, value, why] of impliedSettings(sections)) {
      if (name in this.settings) continue;
      this.settings[name] = value;
      this.added.push(`${name} = ${JSON.stringify(value)}: ${why}`);
    }
  }

  /** The option's own parser tells which strings are paths. */
  #withAbsolutePaths({ type }: Option, value: unknown): unknown {
    let text = JSON.stringify(value);
    const tail = (path: string): string => JSON.stringify(path).slice(1);
    const resolvePath = (path: string): string => {
      const absolute = resolve(this.directory, path);
      for (const start of ['"', '"@']) {
        text = text.split(start + tail(path)).join(start + tail(absolute));
      }
      return absolute;
    };
    try {
      parseAs(type, value, { resolvePath });
      return JSON.parse(text);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      // Lua writes an empty table like an empty list.
      return text === "[]" ? {} : value;
    }
  }

  #dropInvalid(): void {
    while (true) {
      const [problem] = checkConfig(this.settings, this.features, this.directory).problems;
      if (!problem) break;
      const { path, message } = problem;
      const key = path.at(-1) ?? "";
      const parent = path.slice(0, -1).reduce((table, step) => table[step] as Table, this.settings);
      if (key === "hosts" || !(key in parent)) throw new OperatorError(message);
      delete parent[key];
      this.dropped.push(skip(key, message));
    }
    const used = Object.entries(this.settings.host as Record<string, Table>)
      .filter(([, own]) => Object.keys(own).length > 0);
    this.settings.host = used.length > 0 ? Object.fromEntries(used) : undefined;
  }
}
