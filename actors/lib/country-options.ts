/** The options that name the country databases, for every feature that uses them. */

import { option, optionTypes as types, type OptionValues } from "../contract/mod.ts";

export const countryOptions = {
  geoip_ipv4_country: option(types.path, {
    serverWide: true,
    description: "An MMDB file of countries; one that covers both families serves IPv6 too",
  }),
  geoip_ipv6_country: option(types.path, {
    serverWide: true,
    description: "A second MMDB file, for addresses that the first does not have",
  }),
};

/** The files to give to `openCountries`, and to ask read permission for. */
export function countryFiles(values: OptionValues<typeof countryOptions>): string[] {
  return [values.geoip_ipv4_country, values.geoip_ipv6_country].filter((path) =>
    path !== undefined
  );
}
