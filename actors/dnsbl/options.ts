/** The options of the DNSBL feature. */

import { normalizeIp } from "../../xmpp/ip.ts";
import { prepareDomain, toAsciiDomain } from "../../xmpp/jid.ts";
import {
  option,
  OptionError,
  type OptionSource,
  type OptionType,
  optionTypes as types,
  type OptionValues,
} from "../contract/mod.ts";

/** One configured list: a zone or a file. */
export interface BlockList {
  /** As written, with the `@` of a file. */
  readonly name: string;
  /** In ASCII. */
  readonly zone?: string;
  readonly path?: string;
  readonly flag?: string;
  readonly message?: string;
}

/** A DNS server. */
export interface Resolver {
  readonly ip: string;
  readonly port: number;
}

export const DNS_PORT = 53;
/** A name has 253 characters at most, and an IPv6 address takes 64 of them. */
const ZONE = /^(?=.{1,189}$)[\w-]{1,63}(\.[\w-]{1,63})*$/;

const flagName: OptionType<string> = {
  expected: "a flag name of 1 to 128 characters",
  parse: (raw) => typeof raw === "string" && raw && raw.length <= 128 ? raw : undefined,
};

const listsByName = types.map(types.table({ flag: flagName, message: types.string }));

function locate(name: string, source: OptionSource): BlockList {
  if (/^@./.test(name)) return { name, path: source.resolvePath(name.slice(1)) };
  const zone = toAsciiDomain(prepareDomain(name) ?? name);
  if (ZONE.test(zone)) return { name, zone };
  throw new OptionError(`must name DNS zones or files, as in "@spam.txt", got "${name}"`);
}

const listEntry: OptionType<BlockList[]> = {
  expected: 'a DNS zone, "@" and a file, or a table of those with a flag and a message each',
  parse(raw, source) {
    if (typeof raw === "string") return [locate(raw, source)];
    const named = listsByName.parse(raw, source);
    return named &&
      Object.entries(named).map(([name, own]) => ({ ...locate(name, source), ...own }));
  },
};

const blockLists: OptionType<readonly BlockList[]> = {
  expected: `a list, each ${listEntry.expected}`,
  parse(raw, source) {
    const lists = types.list(listEntry).parse(raw, source)?.flat();
    const twice = lists?.find((list) => lists.find(({ name }) => name === list.name) !== list);
    if (twice) throw new OptionError(`must name each list once, got "${twice.name}" twice`);
    return lists;
  },
};

const resolver: OptionType<Resolver> = {
  expected: 'an IP address with an optional port, as in "127.0.0.1:5353" or "[::1]:53"',
  parse(raw) {
    if (typeof raw !== "string") return undefined;
    const [, address = raw, digits] = /^([\d.]+|\[.+\]):(\d+)$/.exec(raw) ?? [];
    const ip = normalizeIp(address.replace(/^\[(.*)\]$/, "$1"));
    const port = Number(digits ?? DNS_PORT);
    return ip && port > 0 && port <= 65_535 ? { ip, port } : undefined;
  },
};

const timeout: OptionType<number> = {
  expected: "a time above 0 and of at most 20 seconds",
  parse(raw, source) {
    const ms = types.duration.parse(raw, source);
    return ms && ms <= 20_000 ? ms : undefined;
  },
};

/** The declarations. */
export const options = {
  dnsbls: option(blockLists, {
    default: [],
    description: "DNS zones and `@FILE` lists in which the address of a new account is looked up",
  }),
  dnsbl_flag: option(flagName, {
    default: "dnsbl_hit",
    description: "The flag for lists without their own",
  }),
  dnsbl_message: option(types.string, {
    description: "The template of the message for lists without their own",
  }),
  dnsbl_resolver: option(types.list(resolver), {
    default: [],
    description: "The DNS servers to ask in place of those in `/etc/resolv.conf`",
  }),
  dnsbl_timeout: option(timeout, {
    default: "4s",
    description: "How long a look-up, and so a registration, may wait for DNS",
  }),
};

/** Their parsed values. */
export type DnsblOptions = OptionValues<typeof options>;

/** Where the system names its DNS servers. */
export const RESOLV_CONF = "/etc/resolv.conf";
