/** ejabberd from Debian. */

import { dirname } from "node:path";
import { runCommand } from "../../tests/support/command.ts";
import { ensurePackages } from "./packages.ts";
import { Peer, type PeerOptions } from "./peer.ts";

export interface EjabberdOptions extends PeerOptions {
  /** Top-level options, laid over the generated ones. */
  settings?: Record<string, unknown>;
  /** Modules and their options, laid over the usual ones. */
  modules?: Record<string, unknown>;
  /** Listeners besides the one for clients. Each is bound to loopback. */
  listen?: Record<string, unknown>[];
  /** The DNS server for SRV records, by its port on 127.0.0.1. Their targets should be addresses. */
  dnsPort?: number;
  /** More arguments for `erl`. */
  erlangFlags?: string[];
}

const MODULES = {
  mod_blocking: {},
  mod_caps: {},
  mod_carboncopy: {},
  mod_disco: {},
  mod_mam: { default: "always" },
  mod_muc: { max_users: 1000, default_room_options: { mam: true, max_users: 1000 } },
  mod_offline: {},
  mod_ping: {},
  mod_privacy: {},
  mod_private: {},
  mod_register: {},
  mod_roster: { versioning: true },
  mod_stream_mgmt: {},
  mod_vcard: {},
  mod_version: {},
};

/**
 * Starts ejabberd with open registration and archives. `settings.s2s_access` turns on federation.
 * The Erlang node has no name, so it starts no epmd, and `ejabberdctl` cannot reach it.
 */
export async function startEjabberd(options: EjabberdOptions = {}): Promise<Peer> {
  await ensurePackages(["ejabberd"]);
  const libraries = await libraryFolder();
  return await Peer.launch("ejabberd", options, (peer) => ({
    command: [
      ...["erl", "-noinput", "+Q", "65536", ...options.erlangFlags ?? []],
      ...["-mnesia", "dir", JSON.stringify(peer.path("data")), "-s", "ejabberd"],
    ],
    env: {
      HOME: peer.directory,
      ERL_LIBS: libraries,
      ERL_CRASH_DUMP_SECONDS: "0",
      ERL_INETRC: peer.path("inetrc"),
      EJABBERD_CONFIG_PATH: peer.path("ejabberd.yml"),
      EJABBERD_LOG_PATH: peer.path("ejabberd.log"),
    },
    files: {
      // JSON is YAML.
      "ejabberd.yml": JSON.stringify(configOf(peer, options), null, 2),
      "inetrc": options.dnsPort ? resolverConfig(options.dnsPort) : "",
    },
  }));
}

function resolverConfig(port: number): string {
  const terms = ['resolv_conf, ""', `nameserver, {127,0,0,1}, ${port}`, "lookup, [dns]"];
  return terms.map((term) => `{${term}}.\n`).join("");
}

function configOf(peer: Peer, options: EjabberdOptions): Record<string, unknown> {
  const clients = { port: peer.port, module: "ejabberd_c2s", starttls_required: true };
  const listeners = [{ ...clients, backlog: 1024 }, ...options.listen ?? []];
  return {
    hosts: [peer.host],
    loglevel: "warning",
    certfiles: [peer.certificateFile, peer.keyFile],
    acme: { auto: false },
    listen: listeners.map((listener) => ({ ...listener, ip: "127.0.0.1" })),
    s2s_access: "none",
    auth_password_format: "scram",
    registration_timeout: "infinity",
    modules: { ...MODULES, ...options.modules },
    ...options.settings,
  };
}

/** The folder is named after the machine's architecture. */
async function libraryFolder(): Promise<string> {
  const { stdout } = await runCommand(["dpkg-query", "--listfiles", "ejabberd"]);
  const application = /^(.*)\/ebin\/ejabberd\.app$/m.exec(stdout)?.[1];
  if (!application) throw new Error(`Cannot start ejabberd: its package has no "ejabberd.app"`);
  return dirname(application);
}
