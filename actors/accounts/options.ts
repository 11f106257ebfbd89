/** The options of the accounts feature. */

import { parseNetwork } from "../../xmpp/ip.ts";
import { option, optionTypes as types, type OptionValues } from "../contract/mod.ts";
import { authentication } from "../lib/authentication.ts";
import { allowRegistration } from "./messages.ts";

/** The values of `authentication` that mean this feature. Both store only salted hashes. */
export const INTERNAL_PROVIDERS: readonly string[] = ["internal_hashed", "internal_plain"];

const networks = types.list<string>({
  expected: 'an IP address or a network such as "192.0.2.0/24"',
  parse: (raw) => typeof raw === "string" && parseNetwork(raw) ? raw : undefined,
});

/** The declarations. */
export const options = {
  authentication,
  default_iteration_count: option(types.integer(4096, 1_000_000), {
    default: 10_000,
    description: "PBKDF2 rounds for passwords that are set from now on",
  }),
  allow_registration: allowRegistration,
  registration_throttle_max: option(types.integer(1), {
    default: 5,
    description: "Registrations from one address in `registration_throttle_period`",
  }),
  registration_throttle_total_max: option(types.integer(1), {
    default: 100,
    description: "Registrations from all addresses together in `registration_throttle_period`",
  }),
  registration_throttle_period: option(types.duration, {
    default: "1h",
    description: "The period of the registration limits; 0 turns them off",
  }),
  min_seconds_between_registrations: option(types.duration, {
    default: 0,
    description: "The least time between two registrations from one address",
  }),
  registration_blocklist: option(networks, {
    default: [],
    description: "Addresses and networks that may not register",
  }),
  registration_allowlist: option(networks, {
    default: [],
    description: "Addresses and networks that the registration limits do not count",
  }),
  allowlist_registration_only: option(types.boolean, {
    default: false,
    description: "Let only `registration_allowlist` register",
  }),
};

/** Their parsed values. */
export type AccountOptions = OptionValues<typeof options>;
