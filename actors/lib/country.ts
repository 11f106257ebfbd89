/** The country of an IP address, from a MaxMind DB file such as GeoLite2-Country or DB-IP Lite. */

import { normalizeIp } from "../../xmpp/ip.ts";
import { messageOf, OperatorError } from "../contract/mod.ts";

/** Where an address is. */
export interface Country {
  /** ISO 3166-1, as in `NL`. */
  readonly code: string;
  /** As in `EU`. */
  readonly continent?: string;
  /** In English. */
  readonly name?: string;
}

/** `undefined` for an address that the database does not place, or for text that is none. */
export type CountryLookup = (ip: string) => Country | undefined;

/** Reads database files, which are asked in order. Throws an `OperatorError` for a bad one. */
export async function openCountries(...paths: readonly string[]): Promise<CountryLookup> {
  const lookups = await Promise.all([...new Set(paths)].map(openDatabase));
  return (ip) => {
    const address = normalizeIp(ip);
    if (address === undefined) return undefined;
    for (const lookup of lookups) {
      const country = lookup(address);
      if (country) return country;
    }
    return undefined;
  };
}

async function openDatabase(path: string): Promise<CountryLookup> {
  // Loaded only here, so that a worker without a database does not hold them.
  const { readFileSync } = await import("node:fs");
  const { Reader } = await import("mmdb-lib");
  try {
    const reader = new Reader<import("mmdb-lib").CountryResponse>(readFileSync(path));
    return (address) => {
      // The reader would take the first 32 bits for an IPv4 address.
      if (reader.metadata.ipVersion === 4 && address.includes(":")) return undefined;
      const record = reader.get(address);
      const country = record?.country ?? record?.registered_country;
      if (!country?.iso_code) return undefined;
      return {
        code: country.iso_code,
        continent: record?.continent?.code,
        name: country.names?.en,
      };
    };
  } catch (error) {
    throw new OperatorError(
      `Cannot read the country database "${path}": it must be an MMDB file (${messageOf(error)})`,
    );
  }
}
