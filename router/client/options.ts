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
    "Bytes of output that a client may leave unread or unacknowledged before it is disconnected",
  ),
  c2s_channel_binding: serverWide(
    types.boolean,
    true,
    "Offer SCRAM-PLUS; turn it off if a proxy in front shows clients another certificate",
  ),
  smacks_hibernation_time: serverWide(
    types.duration,
    600,
    "How long a session that lost its connection can be resumed; 0 turns resumption off",
  ),
  smacks_max_ack_delay: serverWide(
    types.duration,
    30,
    "Time after which a missing ack causes a push notification; 0 for none",
  ),
  smacks_max_hibernated_sessions: serverWide(
    types.integer(1),
    10,
    "Sessions of one account that may wait to be resumed; one more ends the oldest",
  ),
  csi_queue_size: serverWide(types.integer(1), 256, "Stanzas held back from an inactive client"),
  bosh_max_wait: serverWide(types.duration, 120, "The longest that a BOSH request is held"),
  bosh_max_inactivity: serverWide(
    types.duration,
    60,
    "Time without a request after which a BOSH connection counts as lost",
  ),
  consider_bosh_secure: serverWide(
    types.boolean,
    false,
    "Allow logins over plain BOSH from anywhere, not only from this machine or a TLS proxy",
  ),
  login_failures_per_connection: serverWide(types.integer(1), 5, "Failed logins on one stream"),
  login_failures_per_address: serverWide(
    types.integer(1),
    30,
    "Failed logins from one address in `login_failure_period`",
  ),
  login_failure_period: serverWide(types.duration, "10min", "The period of that limit"),
};
