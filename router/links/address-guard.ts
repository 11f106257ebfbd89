/** Keeps a remote domain from steering this server into its own network. */

import ipaddr from "ipaddr.js";
import { IpSet } from "../../xmpp/ip-set.ts";
import { isIpLiteral } from "../../xmpp/jid.ts";
import { isLoopback } from "../net/networks.ts";
import { hostOf } from "./options.ts";

const GLOBAL_IPV6 = new IpSet(["2000::/3"]);
const NAT64 = new IpSet(["64:ff9b::/96"]);

/** Whether an address is one of the public internet. */
export function isPublic(ip: string): boolean {
  const address = ipaddr.process(ip);
  if (address.kind() === "ipv4") return address.range() === "unicast";
  if (NAT64.contains(ip)) return isPublic(address.toByteArray().slice(-4).join("."));
  return GLOBAL_IPV6.contains(ip) && address.range() === "unicast";
}

/** Whether a link between these domains may be dialled at an address that the remote one gave. */
export function mayDial(
  ip: string,
  { local, remote }: { local: string; remote: string },
  allowed: IpSet,
): boolean {
  return isPublic(ip) || allowed.contains(ip) || [local, remote].every(isLoopbackLiteral);
}

function isLoopbackLiteral(domain: string): boolean {
  return isIpLiteral(domain) && isLoopback(hostOf(domain));
}
