/** What Prosody's choice of modules means here. */

import type { Feature } from "../../../actors/contract/mod.ts";
import type { Section } from "./read.ts";

/** Modules whose work needs no setting here. */
const BUILT_IN = new Set([
  ...["disco", "saslauth", "tls", "dialback", "limits", "smacks", "csi", "csi_simple", "ping"],
  ...["time", "uptime", "version", "register", "register_ibr", "private", "bookmarks", "vcard"],
  ...["vcard4", "vcard_legacy", "vcard_muc", "admin_adhoc", "admin_shell", "posix", "http", "bosh"],
  ...["websocket", "server_contact_info", "default_bookmarks", "muc_moderation", "sasl2"],
  ...["sasl2_bind2", "sasl2_sm", "audit_auth", "audit_status", "audit_user_accounts"],
  ...["audit_register", "spam_reporting", "lastactivity"],
]);

const WEB_MODULES = ["http_muc_log", "pastebin", "bosh", "websocket", "http_file_share"];

export function featureOf(module: string, features: readonly Feature[]): Feature | undefined {
  return features.find(({ name, aliases }) => name === module || aliases?.includes(module));
}

export function isBuiltIn(module: string): boolean {
  return BUILT_IN.has(module);
}

export function listed({ options }: Section, option: string): string[] {
  return [options.get(option) ?? []].flat().map(String);
}

/** A setting that makes Tercet act as Prosody did without one. */
export type Implied = readonly [option: string, value: unknown, why: string];

export function impliedSettings(sections: readonly Section[]): Implied[] {
  const [global] = sections;
  const modules = new Set(
    sections.flatMap((section) => [...listed(section, "modules_enabled"), section.module ?? ""]),
  );
  const hasWeb = WEB_MODULES.some((module) => modules.has(module));
  const isAlone = listed(global, "modules_disabled").includes("s2s");
  const expiry = 'Prosody\'s default; older messages are deleted, unless you make it "never"';
  const all: (Implied | false)[] = [
    ["archive_expires_after", "1w", expiry],
    ["muc_log_expires_after", "1w", expiry],
    ["http_interfaces", global.options.get("local_interfaces") ?? ["127.0.0.1"], "as in Prosody"],
    hasWeb && ["https_ports", [5281], "Prosody's default, which old links name"],
    isAlone && ["s2s_ports", [], "s2s was disabled"],
    !modules.has("mam") && ["default_archive_policy", "never", "mam was not enabled"],
    !modules.has("muc_mam") && ["muc_log_by_default", false, "muc_mam was not enabled"],
  ];
  return all.filter((setting) => setting !== false);
}

/** The value of an option on a host, or else the global one. */
export function settingOf(name: string, section: Section, global: Section): unknown {
  return section.options.get(name) ?? global.options.get(name);
}

/** Why Prosody did not let just anyone register, even with `allow_registration`. */
export function barToRegistration(section: Section, global: Section): string | undefined {
  const enabled = [section, global].flatMap((each) => listed(each, "modules_enabled"));
  const loads = (module: string): boolean =>
    enabled.includes(module) && !listed(section, "modules_disabled").includes(module);
  const isByInvitation = loads("invites_register") &&
    settingOf("registration_invite_only", section, global) !== false;
  if (isByInvitation) return "only the invited could register";
  return loads("register") || loads("register_ibr") ? undefined : "register was not enabled";
}
