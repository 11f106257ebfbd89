/** IP addresses and networks. */

import ipaddr from "ipaddr.js";

/** A network. An address is a network of full length. */
export interface Network {
  readonly family: 4 | 6;
  /** The first address: 4 or 16 bytes, with the host bits cleared. */
  readonly bytes: readonly number[];
  /** The length of the prefix. */
  readonly bits: number;
}

// Decimal only: ipaddr.js also reads `010.1`, which does not mean what an operator would think.
const OCTET = String.raw`(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IPV4 = new RegExp(String.raw`^${OCTET}\.${OCTET}\.${OCTET}\.${OCTET}$`);
const IPV6 = /^([0-9a-f:]{2,40}?)(?:(?<=:)(\d+\.[\d.]{5,11}))?(?:%[\w.-]{1,32})?$/i;
const MAPPED_PREFIX = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff];
const MAPPED_BITS = 96;

function parseIpv4(text: string): number[] | undefined {
  const match = IPV4.exec(text);
  return match ? [+match[1], +match[2], +match[3], +match[4]] : undefined;
}

function parseIpv6(text: string): number[] | undefined {
  const match = IPV6.exec(text);
  if (!match) return undefined;
  const [, groups, dotted] = match;
  // The dotted end is read here, as ipaddr.js takes `::1.2.3.4` for `::ffff:1.2.3.4`.
  const end = dotted === undefined ? [] : parseIpv4(dotted);
  if (!end) return undefined;
  try {
    const bytes = ipaddr.IPv6.parse(dotted === undefined ? groups : `${groups}0:0`).toByteArray();
    bytes.splice(16 - end.length, end.length, ...end);
    return bytes;
  } catch {
    return undefined;
  }
}

/**
 * Reads `address` or `address/bits`; `undefined` if it is neither. Host bits and an IPv6 zone are
 * ignored, and a network within `::ffff:0:0/96` is the IPv4 network.
 */
export function parseNetwork(text: string): Network | undefined {
  const slash = text.indexOf("/");
  const address = slash < 0 ? text : text.slice(0, slash);
  const bytes = parseIpv4(address) ?? parseIpv6(address);
  if (!bytes) return undefined;
  if (slash < 0) return network(bytes, bytes.length * 8);
  const length = text.slice(slash + 1);
  if (!/^\d{1,3}$/.test(length) || Number(length) > bytes.length * 8) return undefined;
  return network(bytes, Number(length));
}

function network(bytes: number[], bits: number): Network {
  if (bits >= MAPPED_BITS && MAPPED_PREFIX.every((byte, index) => bytes[index] === byte)) {
    return network(bytes.slice(MAPPED_PREFIX.length), bits - MAPPED_BITS);
  }
  for (let index = bits >> 3; index < bytes.length; index++) {
    bytes[index] &= 0xff00 >> Math.max(0, bits - index * 8);
  }
  return { family: bytes.length === 4 ? 4 : 6, bytes, bits };
}

/** Reads one address, without a length; `undefined` if it is none. */
export function parseIp(text: string): Network | undefined {
  return text.includes("/") ? undefined : parseNetwork(text);
}

function format({ family, bytes }: Network): string {
  return family === 4 ? bytes.join(".") : new ipaddr.IPv6([...bytes]).toRFC5952String();
}

/** The one spelling of an address (RFC 5952; `::ffff:a.b.c.d` is IPv4); `undefined` if bad. */
export function normalizeIp(text: string): string | undefined {
  const address = parseIp(text);
  return address && format(address);
}

/**
 * What per-address limits count by: an IPv4 address, or the /64 of an IPv6 address, since one
 * subscriber has all of that. Text that is no address is its own key.
 */
export function addressKey(ip: string): string {
  const address = parseIp(ip);
  if (!address) return ip;
  return address.family === 4 ? format(address) : `${format(network([...address.bytes], 64))}/64`;
}
