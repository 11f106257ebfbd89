/** How much of an address the log keeps. */

import { normalizeIp, parseNetwork } from "../../xmpp/ip.ts";

/** The options that decide it. */
export interface AddressPolicy {
  readonly audit_log_ips: boolean;
  readonly audit_log_ipv4_prefix?: number;
  readonly audit_log_ipv6_prefix?: number;
}

const USUAL_PREFIX = { 4: 24, 6: 48 };

/** Takes an address, or a network that another log has truncated already. */
export function recordedAddress(ip: string | undefined, policy: AddressPolicy): string | undefined {
  const given = policy.audit_log_ips && ip !== undefined ? parseNetwork(ip) : undefined;
  if (!given) return undefined;
  const prefixes = { 4: policy.audit_log_ipv4_prefix, 6: policy.audit_log_ipv6_prefix };
  const truncating = prefixes[4] !== undefined || prefixes[6] !== undefined;
  const address = format(given.bytes);
  if (!truncating) return ip?.includes("/") ? `${address}/${given.bits}` : address;
  const bits = Math.min(given.bits, prefixes[given.family] ?? USUAL_PREFIX[given.family]);
  const network = parseNetwork(`${address}/${bits}`);
  return network && `${format(network.bytes)}/${bits}`;
}

function format(bytes: readonly number[]): string | undefined {
  if (bytes.length === 4) return bytes.join(".");
  const groups = Array.from({ length: 8 }, (_, at) => bytes[2 * at] << 8 | bytes[2 * at + 1]);
  return normalizeIp(groups.map((group) => group.toString(16)).join(":"));
}
