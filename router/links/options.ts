import { isIP } from "node:net";
import { option, type OptionType } from "../../actors/contract/mod.ts";
import * as types from "../../actors/contract/option-types.ts";
import { prepareDomain, toAsciiDomain } from "../../xmpp/jid.ts";
import { interfaces, listenOn, networks, ports, serverWide } from "../option-types.ts";

/** Where a server may be listening. */
export interface Endpoint {
  /** An ASCII name, or an IP address without brackets. */
  readonly host: string;
  readonly port: number;
  readonly directTls: boolean;
}

export const STARTTLS_PORT = 5269;
const DIRECT_TLS_PORT = 5270;
const DNS_PORT = 53;

/** A domain as sockets and certificates spell it. */
export function hostOf(domain: string): string {
  return toAsciiDomain(domain).replace(/^\[(.*)\]$/, "$1");
}

const endpoint: OptionType<Endpoint> = {
  expected: 'an address such as "tcp://xmpp.example.org:5269" or "tls://192.0.2.1:5270"',
  parse(raw) {
    const match = typeof raw === "string" ? /^(tcp|tls):\/\/(.+?)(?::(\d+))?$/.exec(raw) : null;
    const domain = match && prepareDomain(match[2]);
    if (!domain) return undefined;
    const directTls = match[1] === "tls";
    const port = Number(match[3] ?? (directTls ? DIRECT_TLS_PORT : STARTTLS_PORT));
    return isPort(port) ? { host: hostOf(domain), port, directTls } : undefined;
  },
};

const overrides: OptionType<Readonly<Record<string, Endpoint>>> = {
  expected: 'a table of addresses whose keys are domains, "*.DOMAIN" or "*"',
  parse(raw, source) {
    const table = types.map(endpoint).parse(raw, source);
    if (!table) return undefined;
    const entries = Object.entries(table).map(([key, value]) => [patternOf(key), value]);
    return entries.every(([pattern]) => pattern) ? Object.fromEntries(entries) : undefined;
  },
};

const nameServer: OptionType<{ ipAddr: string; port: number }> = {
  expected: 'an IP address, with or without a port, such as "127.0.0.1:53" or "[::1]:53"',
  parse(raw) {
    if (typeof raw !== "string") return undefined;
    if (isIP(raw)) return { ipAddr: raw, port: DNS_PORT };
    const match = /^(?:\[(.+)\]|([\d.]+)):(\d+)$/.exec(raw);
    if (!match) return undefined;
    const [ipAddr, port] = [match[1] ?? match[2], Number(match[3])];
    return isIP(ipAddr) && isPort(port) ? { ipAddr, port } : undefined;
  },
};

const secret: OptionType<string> = {
  expected: "a string that is not empty",
  parse: (raw) => typeof raw === "string" && raw !== "" ? raw : undefined,
};

const domains = types.list(types.domain);

/** The options of links to other servers and to components. */
export const linkOptions = {
  s2s_ports: serverWide(
    ports,
    [STARTTLS_PORT],
    "Ports for other servers, with STARTTLS; with no port for servers, none is dialled either",
  ),
  s2s_interfaces: listenOn("server STARTTLS"),
  s2s_direct_tls_ports: serverWide(ports, [], "Ports for other servers, with TLS from the start"),
  s2s_direct_tls_interfaces: listenOn("server direct TLS"),
  s2s_secure_auth: serverWide(
    types.boolean,
    true,
    "Require a valid certificate of other servers; `false` allows dialback over TLS",
  ),
  s2s_secure_domains: serverWide(domains, [], "Domains that always need a valid certificate"),
  s2s_insecure_domains: serverWide(domains, [], "Domains that may always use dialback"),
  s2s_trusted_cas: serverWide(
    types.list(types.path),
    [],
    "PEM files of certificate authorities to trust besides the public ones",
  ),
  s2s_resolver: option(nameServer, {
    description: "The DNS server that finds other servers; default: the system's",
    serverWide: true,
  }),
  s2sout_override: serverWide(
    overrides,
    {},
    'Where to dial a domain, as in `{ "example.org" = "tcp://10.0.0.2:5269" }`',
  ),
  s2s_allowed_networks: serverWide(
    networks,
    [],
    "Loopback, private and link-local networks that a remote domain may lead to",
  ),
  s2s_stanza_size_limit: serverWide(types.integer(10_000), 524_288, "Bytes in a server's stanza"),
  s2s_timeout: serverWide(types.duration, 90, "Time to make a link, and to acknowledge a stanza"),
  s2s_idle_timeout: serverWide(types.duration, "1h", "Time without stanzas that closes a link"),
  s2s_connections_per_address: serverWide(types.integer(1), 100, "Links from one address"),
  s2s_pending_limit: serverWide(types.integer(1), 1000, "Links being made, in each direction"),
  s2s_queue_limit: serverWide(
    types.integer(65_536),
    4_194_304,
    "Bytes that may wait for one server or component",
  ),
  component_ports: serverWide(ports, [5347], "Ports for components, open if one is configured"),
  component_interfaces: serverWide(
    interfaces,
    ["127.0.0.1", "::1"],
    "The addresses of the component listener",
  ),
  component_secret: option(secret, {
    description: 'Under `[host."NAME"]`: makes NAME an external component with this secret',
  }),
  component_conflict_resolve: option(types.oneOf("kick_new", "kick_old"), {
    default: "kick_new",
    description: "Which connection is closed when a component connects twice",
  }),
  component_stanza_size_limit: serverWide(
    types.integer(10_000),
    524_288,
    "Bytes in a component's stanza",
  ),
};

function isPort(port: number): boolean {
  return port >= 1 && port <= 65535;
}

function patternOf(key: string): string | undefined {
  if (key === "*") return key;
  const wildcard = key.startsWith("*.") ? "*." : "";
  const domain = prepareDomain(key.slice(wildcard.length));
  return domain && wildcard + domain;
}
