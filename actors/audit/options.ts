import { type Option, option, type OptionType, optionTypes as types } from "../contract/mod.ts";
import { countryOptions } from "../lib/country-options.ts";

function preset<Value>(
  type: OptionType<Value>,
  value: unknown,
  description: string,
): Option<Value> {
  return option(type, { default: value, description, serverWide: true });
}

function unset<Value>(type: OptionType<Value>, description: string): Option<Value | undefined> {
  return option(type, { description, serverWide: true });
}

export const options = {
  ...countryOptions,
  audit_log_expires_after: preset(types.duration, "28d", "How long entries are kept"),
  storage_archive_item_limit: preset(
    types.integer(1),
    10_000,
    "Entries in one host's audit log; beyond it, the oldest go. Message archives have no such limit",
  ),
  audit_log_ips: preset(types.boolean, true, "Record the client's address"),
  audit_log_ipv4_prefix: unset(
    types.integer(0, 32),
    "Record only this many bits of an IPv4 address; 24 if only the IPv6 prefix is set",
  ),
  audit_log_ipv6_prefix: unset(
    types.integer(0, 128),
    "Record only this many bits of an IPv6 address; 48 if only the IPv4 prefix is set",
  ),
  audit_log_location: preset(types.boolean, true, "Record the country, if a database is set"),
  audit_auth_passwords_only: preset(types.boolean, true, "Leave out successful logins by token"),
  audit_auth_repeat_failure_timeout: unset(
    types.duration,
    "For this long after a failed login, leave out others of the same user and address",
  ),
  audit_auth_repeat_success_timeout: unset(
    types.duration,
    "For this long after a login, leave out others of the same user and address",
  ),
  audit_auth_cache_size: preset(types.integer(1), 128, "Pairs of user and address remembered"),
  audit_status_heartbeat_interval: preset(
    types.duration,
    60,
    "How often the server notes that it is alive, which dates a crash",
  ),
};
