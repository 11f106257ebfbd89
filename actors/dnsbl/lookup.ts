/** Looks an address up in every list of a host. */

import { type Network, parseIp } from "../../xmpp/ip.ts";
import { messageOf } from "../contract/mod.ts";
import { resolveA, systemResolvers } from "./dns.ts";
import type { ListFiles } from "./files.ts";
import type { BlockList, DnsblOptions } from "./options.ts";

/** What one list says of an address. */
export interface Finding {
  readonly list: BlockList;
  readonly listed: boolean;
  /** Why the list could not say. */
  readonly problem?: string;
}

/** Asks all lists at once, and answers in their order. */
export function lookUp(ip: string, options: DnsblOptions, files: ListFiles): Promise<Finding[]> {
  return Promise.all(options.dnsbls.map(async (list) => {
    try {
      const listed = list.zone === undefined
        ? isInFile(ip, list, files)
        : await isInZone(ip, list.zone, options);
      return { list, listed };
    } catch (error) {
      return { list, listed: false, problem: messageOf(error) };
    }
  }));
}

function isInFile(ip: string, { path = "" }: BlockList, files: ListFiles): boolean {
  const file = files.get(path);
  if (file?.networks) return file.networks.contains(ip);
  throw new Error(file?.problem ?? "The file has not been read");
}

async function isInZone(ip: string, zone: string, options: DnsblOptions): Promise<boolean> {
  const address = parseIp(ip);
  if (!address) throw new Error(`"${ip}" is no IP address`);
  const { dnsbl_resolver: chosen, dnsbl_timeout: timeoutMs } = options;
  const resolvers = chosen.length > 0 ? chosen : await systemResolvers();
  const answers = await resolveA(`${reversed(address)}.${zone}`, resolvers, timeoutMs);
  const codes = answers.filter((answer) => answer.startsWith("127."));
  if (codes.length === 0) return false;
  if (codes.some((code) => !code.startsWith("127.255.255."))) return true;
  throw new Error(`The list refused to answer, with the code ${codes[0]}`);
}

/** RFC 5782: the octets of IPv4, or the nibbles of IPv6, last first. */
function reversed({ family, bytes }: Network): string {
  if (family === 4) return bytes.toReversed().join(".");
  return [...Uint8Array.from(bytes).toHex()].reverse().join(".");
}
