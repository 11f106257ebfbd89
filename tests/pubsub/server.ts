import { sharedServer } from "../support/mod.ts";
import { importer } from "./importer/feature.ts";

/** `small.test` has tight quotas, and `club.test` default bookmarks and an open service. */
export const server = sharedServer({
  features: [importer],
  config: {
    hosts: ["localhost", "small.test", "club.test"],
    c2s_stanza_size_limit: 600_000,
    host: {
      "small.test": {
        pep_max_items: 3,
        pep_max_nodes: 3,
        pep_max_bytes: 8000,
        private_max_bytes: 2000,
        pubsub_max_nodes: 2,
        pubsub_max_items: 2,
        pubsub_max_bytes: 8000,
        pubsub_max_subscriptions: 2,
      },
      "club.test": {
        pubsub_creators: "local",
        default_bookmarks: [
          "Lobby@rooms.test",
          { jid: "staff@rooms.test", name: "Staff", autojoin: false, nick: "me", password: "pw" },
        ],
      },
    },
  },
});
