import * as types from "../../actors/contract/option-types.ts";
import { serverWide } from "../option-types.ts";

/** The options of client streams. */
export const clientOptions = {
  c2s_stanza_size_limit: serverWide(types.integer(10_000), 262_144, "Bytes in a client's stanza"),
  c2s_unauthed_stanza_size_limit: serverWide(types.integer(1000), 10_000, "The same before login"),
  c2s_timeout: serverWide(types.duration, 300, "Time from connecting to binding a resource"),
  c2s_idle_timeout: serverWide(
    types.duration,
    840,
    "Silence after which a client is pinged, and disconnected if it stays silent for a minute",
  ),
  c2s_connections_per_address: serverWide(types.integer(1), 100, "Connections from one address"),
  c2s_sessions_per_account: serverWide(types.integer(1), 50, "Resources bound by one account"),
  c2s_unread_limit: serverWide(
    types.integer(65_536),
    4_194_304,
    "Bytes of output that a client may leave unread before it is disconnected",
  ),
  login_failures_per_connection: serverWide(types.integer(1), 5, "Failed logins on one stream"),
  login_failures_per_address: serverWide(
    types.integer(1),
    30,
    "Failed logins from one address in `login_failure_period`",
  ),
  login_failure_period: serverWide(types.duration, "10min", "The period of that limit"),
};
