/** A feature that takes part in streams as push and carbons do. */

import { defineFeature } from "../../../actors/contract/mod.ts";
import * as streams from "../../../actors/contract/stream-messages.ts";

export const feature = defineFeature({
  name: "watcher",
  summary: "Records what streams report",
  module: import.meta.resolve("./actor.ts"),
  eager: true,
  answers: { inline: streams.bindInline("urn:example:inline") },
  listens: {
    hibernated: streams.sessionHibernated,
    resumed: streams.sessionResumed,
    waiting: streams.stanzasWaiting,
  },
  commands: {
    "watcher events": { description: "For tests", arguments: [{ name: "jid", description: "" }] },
  },
});
