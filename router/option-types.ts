/** What the router's option declarations share. */

import { type Option, option, type OptionType } from "../actors/contract/mod.ts";
import * as types from "../actors/contract/option-types.ts";
import { normalizeIp, parseNetwork } from "../xmpp/ip.ts";

export const ports = types.list(types.integer(0, 65535));

export const interfaces = types.list<string>({
  expected: 'an IP address, or "*" for all of IPv4',
  parse(raw) {
    if (raw === "*") return "0.0.0.0";
    return typeof raw === "string" ? normalizeIp(raw) : undefined;
  },
});

export const networks = types.list<string>({
  expected: 'an IP address or a network such as "192.0.2.0/24"',
  parse: (raw) => typeof raw === "string" && parseNetwork(raw) ? raw : undefined,
});

/** Declares an option that cannot differ between hosts. */
export function serverWide<Value>(
  type: OptionType<Value>,
  fallback: unknown,
  description: string,
): Option<Value> {
  return option(type, { default: fallback, description, serverWide: true });
}

/** Declares a listener's `NAME_interfaces` option. */
export function listenOn(listener: string): Option<readonly string[] | undefined> {
  const description = `The addresses of the ${listener} listener, if not \`interfaces\``;
  return option(interfaces, { description, serverWide: true });
}
