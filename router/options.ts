/** The options that belong to no feature. */

import { LOG_LEVELS, option, type OptionType, type OptionValues } from "../actors/contract/mod.ts";
import * as types from "../actors/contract/option-types.ts";
import { clientOptions } from "./client/options.ts";
import { linkOptions } from "./links/options.ts";
import { interfaces, listenOn, networks, ports, serverWide } from "./option-types.ts";

const httpPath: OptionType<string> = {
  expected: 'a URL path such as "/logs"',
  parse: (raw) => typeof raw === "string" && /^\/[\w./~-]*$/.test(raw) ? raw : undefined,
};

const RATE_UNITS: Readonly<Record<string, number>> = { "": 1, k: 1e3, m: 1e6, g: 1e9 };

const byteRate: OptionType<number> = {
  expected: 'a rate such as "10kb/s"',
  parse(raw) {
    const match = typeof raw === "string" ? /^([\d.]+) ?([kmg]?)b?(?:\/s)?$/i.exec(raw) : null;
    const rate = match ? Number(match[1]) * RATE_UNITS[match[2].toLowerCase()] : raw;
    return typeof rate === "number" && rate >= 1 ? rate : undefined;
  },
};

const DEFAULT_RATES = { c2s: 10_000, s2sin: 30_000 };
/** Long enough for the largest stanza to pass without a pause. */
const DEFAULT_BURST_SECONDS = 30;

const bandwidth = types.table({ rate: byteRate, burst: types.duration });

const identityOptions = {
  hosts: serverWide(types.list(types.domain), ["localhost"], "The domains that have accounts"),
  admins: option(types.list(types.jid), {
    default: [],
    description: "The accounts that run the server; a host's list adds to the server's",
  }),
  service_domains: option(types.map(types.domain), {
    default: {},
    description: 'Other names for a host\'s services, as in `{ conference = "rooms.example.org" }`',
  }),
  modules_enabled: option(types.list(types.string), {
    default: [],
    description: "Opt-in features to turn on",
  }),
  modules_disabled: option(types.list(types.string), {
    default: [],
    description: "Features to turn off",
  }),
  data_path: serverWide(types.path, "data", "The folder of the database"),
  certificates: serverWide(
    types.path,
    "certs",
    "The folder with `NAME.crt` and `NAME.key`, or with certbot's `NAME/fullchain.pem`",
  ),
  log_level: serverWide(types.oneOf(...LOG_LEVELS), "info", "The least important level logged"),
  log_format: serverWide(types.oneOf("text", "json"), "text", "The form of log lines"),
};

const listenerOptions = {
  interfaces: serverWide(interfaces, ["*", "::"], "The addresses that every listener binds"),
  c2s_ports: serverWide(ports, [5222], "Ports for clients, with STARTTLS; 0 picks a free one"),
  c2s_interfaces: listenOn("STARTTLS"),
  c2s_direct_tls_ports: serverWide(ports, [], "Ports for clients, with TLS from the start"),
  c2s_direct_tls_interfaces: listenOn("direct TLS"),
  http_ports: serverWide(ports, [5280], "Ports for HTTP and WebSocket"),
  http_interfaces: listenOn("HTTP"),
  https_ports: serverWide(ports, [], "Ports for HTTPS and secure WebSocket"),
  https_interfaces: listenOn("HTTPS"),
  http_external_url: option(types.url, { description: "The public URL of the HTTP listener" }),
  http_host: option(types.domain, {
    description: "The host name in URLs without `http_external_url`; default: the host's own",
  }),
  http_paths: serverWide(types.map(httpPath), {}, 'Moves paths, as in `{ muc_log = "/logs" }`'),
  trusted_proxies: serverWide(
    networks,
    ["127.0.0.1", "::1"],
    "Where `X-Forwarded-For` and `X-Forwarded-Proto` are believed from",
  ),
  consider_websocket_secure: serverWide(
    types.boolean,
    false,
    "Allow logins over plain WebSocket from anywhere, not only from this machine or a TLS proxy",
  ),
};

const limitOptions = {
  unlimited_networks: serverWide(networks, [], "Exempt from every rate and connection limit"),
  stanza_depth_limit: serverWide(types.integer(8, 1000), 128, "Levels of elements in a stanza"),
  stanza_attribute_limit: serverWide(types.integer(8), 64, "Attributes on one element"),
  http_connections_per_address: serverWide(
    types.integer(1),
    200,
    "HTTP connections from one address that is not in `trusted_proxies`",
  ),
  limits: serverWide(
    types.table({ c2s: bandwidth, s2sin: bandwidth }),
    {
      c2s: { rate: DEFAULT_RATES.c2s, burst: DEFAULT_BURST_SECONDS },
      s2sin: { rate: DEFAULT_RATES.s2sin, burst: DEFAULT_BURST_SECONDS },
    },
    "Bytes per second read from one connection, and for how long unused rate is saved up",
  ),
  actor_queue_limit: serverWide(types.integer(16), 20_000, "Jobs that may wait for one actor"),
  actor_timeout: serverWide(
    types.duration,
    30,
    "Time for an actor to finish a hook or call; one that is silent as long is replaced",
  ),
};

/** The router's own options. */
export const coreOptions = {
  ...identityOptions,
  ...listenerOptions,
  ...limitOptions,
  ...clientOptions,
  ...linkOptions,
};

/** Their parsed values. */
export type CoreOptions = OptionValues<typeof coreOptions>;

/** How fast a kind of connection is read; what `limits` leaves out keeps its default. */
export function bandwidthOf(
  options: CoreOptions,
  kind: keyof typeof DEFAULT_RATES,
): { rate: number; burst: number } {
  return {
    rate: DEFAULT_RATES[kind],
    burst: DEFAULT_BURST_SECONDS * 1000,
    ...options.limits[kind],
  };
}
