/** The servers under test, each with its default store and the same kind of certificate. */

import { stringify } from "smol-toml";
import { TERCET } from "../../tests/support/command.ts";
import { freePort } from "../../tests/support/ports.ts";
import { Peer, startEjabberd, startProsody } from "../peers/mod.ts";

/** What a workload adds to Tercet's defaults. */
export interface TercetSetup {
  config?: Record<string, unknown>;
  files?: Record<string, string>;
}

export const SERVERS = {
  tercet: startTercet,
  prosody: (): Promise<Peer> =>
    startProsody({
      settings: {
        gc: { mode: "incremental", threshold: 200, speed: 150 },
        network_settings: { nagle: false, tcp_backlog: 1024 },
      },
    }),
  // Erlang's schedulers spin while they wait, which would count as CPU spent on stanzas.
  ejabberd: (): Promise<Peer> =>
    startEjabberd({ erlangFlags: ["+sbwt", "none", "+sbwtdcpu", "none", "+sbwtdio", "none"] }),
} satisfies Record<string, (setup?: TercetSetup) => Promise<Peer>>;

export type ServerName = keyof typeof SERVERS;

const httpPorts = new WeakMap<Peer, number>();

/** A URL on Tercet's HTTP listener. */
export function tercetUrl(server: Peer, path: string): string {
  return `http://127.0.0.1:${httpPorts.get(server)}${path}`;
}

function startTercet({ config, files }: TercetSetup = {}): Promise<Peer> {
  return Peer.launch("tercet", { files }, (peer) => {
    httpPorts.set(peer, freePort());
    const options = {
      hosts: [peer.host],
      interfaces: ["127.0.0.1"],
      c2s_ports: [peer.port],
      s2s_ports: [],
      http_ports: [httpPorts.get(peer)],
      allow_registration: true,
      muc_room_locking: false,
      muc_room_default_public: true,
      muc_room_default_persistent: true,
      unlimited_networks: ["127.0.0.0/8"],
      default_iteration_count: 4096,
      log_level: "warn",
      ...config,
    };
    return {
      command: [...TERCET, "start", "--config", peer.path("tercet.toml")],
      files: { "tercet.toml": stringify(options) },
      readyLine: "Tercet is ready",
    };
  });
}
