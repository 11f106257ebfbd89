import { normalizeIp } from "../../xmpp/ip.ts";
import { option, type OptionType, optionTypes as types } from "../contract/mod.ts";

export const USUAL_PORT = 5000;

const address: OptionType<string> = {
  expected: 'an IP address, or "*" for all of IPv4',
  parse(raw) {
    if (raw === "*") return "0.0.0.0";
    return typeof raw === "string" ? normalizeIp(raw) : undefined;
  },
};

export const options = {
  proxy65_ports: option(types.list(types.integer(0, 65535)), {
    serverWide: true,
    description: `Ports of the file transfer proxy; unset: ${USUAL_PORT}, opened on first use`,
  }),
  proxy65_interfaces: option(types.list(address), {
    serverWide: true,
    description: "The addresses of the proxy's listener, if not `interfaces`",
  }),
  proxy65_address: option(types.string, {
    description: "The name or address that clients connect to; default: the proxy's domain",
  }),
  proxy65_connection_limit: option(types.integer(2), {
    default: 1000,
    serverWide: true,
    description: "Connections to the proxy; a transfer takes two",
  }),
  proxy65_connections_per_address: option(types.integer(2), {
    default: 20,
    serverWide: true,
    description: "Connections to the proxy from one address",
  }),
  proxy65_transfers_per_account: option(types.integer(1), {
    default: 10,
    serverWide: true,
    description: "Transfers that one account may have running",
  }),
  proxy65_timeout: option(types.duration, {
    default: 120,
    serverWide: true,
    description: "How long a connection may wait for its transfer, or a transfer be silent",
  }),
};
