/** The built-in features. */

import type { Feature } from "./contract/mod.ts";
import { feature as storage } from "../storage/feature.ts";
import { feature as accounts } from "./accounts/feature.ts";
import { feature as adhoc } from "./adhoc/feature.ts";
import { feature as admin } from "./admin/feature.ts";
import { feature as antiSpam } from "./anti-spam/feature.ts";
import { feature as archive } from "./archive/feature.ts";
import { feature as audit } from "./audit/feature.ts";
import { feature as blocking } from "./blocking/feature.ts";
import { feature as calls } from "./calls/feature.ts";
import { feature as carbons } from "./carbons/feature.ts";
import { feature as dnsbl } from "./dnsbl/feature.ts";
import { feature as fast } from "./fast/feature.ts";
import { feature as firewall } from "./firewall/feature.ts";
import { feature as flags } from "./flags/feature.ts";
import { feature as flashPolicy } from "./flash-policy/feature.ts";
import { feature as groups } from "./groups/feature.ts";
import { feature as hostMeta } from "./host-meta/feature.ts";
import { feature as info } from "./info/feature.ts";
import { feature as invites } from "./invites/feature.ts";
import { feature as links } from "./links/feature.ts";
import { feature as metrics } from "./metrics/feature.ts";
import { feature as offline } from "./offline/feature.ts";
import { feature as pastebin } from "./pastebin/feature.ts";
import { feature as pep } from "./pep/feature.ts";
import { feature as phpbb } from "./phpbb/feature.ts";
import { feature as phpbbHashes } from "./phpbb-hashes/feature.ts";
import { feature as presence } from "./presence/feature.ts";
import { feature as proxy } from "./proxy/feature.ts";
import { feature as pubsub } from "./pubsub/feature.ts";
import { feature as push } from "./push/feature.ts";
import { feature as reminders } from "./reminders/feature.ts";
import { feature as rooms } from "./rooms/feature.ts";
import { feature as roster } from "./roster/feature.ts";
import { feature as search } from "./search/feature.ts";
import { feature as tokens } from "./tokens/feature.ts";
import { feature as upload } from "./upload/feature.ts";
import { feature as web } from "./web/feature.ts";

export const builtInFeatures: readonly Feature[] = [
  storage,
  accounts,
  roster,
  presence,
  offline,
  info,
  rooms,
  archive,
  web,
  adhoc,
  admin,
  antiSpam,
  audit,
  blocking,
  calls,
  carbons,
  dnsbl,
  fast,
  firewall,
  flags,
  flashPolicy,
  groups,
  hostMeta,
  invites,
  links,
  metrics,
  pastebin,
  pep,
  phpbb,
  phpbbHashes,
  proxy,
  pubsub,
  push,
  reminders,
  search,
  tokens,
  upload,
];
