/** Prosody 13 from Debian. */

import { ensurePackages } from "./packages.ts";
import { Peer, type PeerOptions } from "./peer.ts";

export interface ProsodyOptions extends PeerOptions {
  /** Loaded besides the usual ones. */
  modules?: string[];
  /** Global options, laid over the generated ones. Arrays and objects become Lua tables. */
  settings?: Record<string, unknown>;
  /** The only DNS server to ask, by its port on 127.0.0.1. */
  dnsPort?: number;
  /** Lua for the end of the file: more `VirtualHost` and `Component` sections. */
  sections?: string;
}

const MODULES = [
  ...["roster", "saslauth", "tls", "disco", "carbons", "pep", "private", "blocklist", "vcard4"],
  ...["vcard_legacy", "version", "uptime", "time", "ping", "register", "mam", "smacks"],
];

/** Starts Prosody with open registration and archives. `settings.s2s_ports` turns on federation. */
export async function startProsody(options: ProsodyOptions = {}): Promise<Peer> {
  await ensurePackages(["prosody", "prosody-modules", ...options.dnsPort ? ["lua-unbound"] : []]);
  return await Peer.launch("prosody", options, (peer) => ({
    command: ["prosody", "--config", peer.path("prosody.cfg.lua"), "-F"],
    files: { "prosody.cfg.lua": configOf(peer, options) },
  }));
}

function configOf(peer: Peer, options: ProsodyOptions): string {
  const { modules = [], settings, sections = "", dnsPort } = options;
  const all = {
    run_as_root: Deno.uid() === 0,
    data_path: peer.path("data"),
    pidfile: peer.path("prosody.pid"),
    certificates: peer.path("certs"),
    log: [{ levels: { min: "warn" }, to: "console" }],
    interfaces: ["127.0.0.1"],
    local_interfaces: ["127.0.0.1"],
    http_interfaces: ["127.0.0.1"],
    c2s_ports: [peer.port],
    s2s_ports: [],
    component_ports: [],
    http_ports: [],
    https_ports: [],
    modules_enabled: [...MODULES, ...modules],
    modules_disabled: settings?.s2s_ports ? [] : ["s2s", "s2s_auth_certs"],
    authentication: "internal_hashed",
    default_iteration_count: 4096,
    allow_registration: true,
    unbound: dnsPort && { resolvconf: false, hoststxt: false, forward: `127.0.0.1@${dnsPort}` },
    ...settings,
  };
  return [
    ...Object.entries(all).map(([name, value]) => `${name} = ${toLua(value)}`),
    `VirtualHost "${peer.host}"`,
    `Component "conference.${peer.host}" "muc"`,
    `modules_enabled = { "muc_mam" }`,
    sections,
  ].join("\n");
}

function toLua(value: unknown): string {
  if (value === undefined || value === null) return "nil";
  if (Array.isArray(value)) return `{ ${value.map(toLua).join(", ")} }`;
  if (typeof value !== "object") return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, item]) => `[${toLua(key)}] = ${toLua(item)}`);
  return `{ ${fields.join(", ")} }`;
}
