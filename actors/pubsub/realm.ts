/** The rules of a pubsub service. */

import { domainOf, localOf } from "../../xmpp/jid.ts";
import type { Context } from "../contract/mod.ts";
import { BASE_CONFIG } from "../lib/pubsub/config.ts";
import { refusal } from "../lib/pubsub/errors.ts";
import type { Realm } from "../lib/pubsub/realm.ts";
import { type feature, tables } from "./feature.ts";

const DEFAULT_ITEMS = 20;
const MAX_AFFILIATIONS = 1000;
/** For those who are not admins. */
const MAX_OWNED_NODES = 100;

/** The realm of all services. */
export function serviceRealm(context: Context<typeof feature>): Realm {
  const isAdmin = (service: string, jid: string): boolean =>
    context.domain(service)?.admins.includes(jid) ?? false;

  return {
    context,
    tables,
    accessModels: ["authorize", "open", "whitelist"],
    governs: isAdmin,
    createsOnPublish: (service) => context.options(service).autocreate_on_publish,
    limits(service) {
      const options = context.options(service);
      return {
        nodes: options.pubsub_max_nodes,
        bytes: options.pubsub_max_bytes,
        items: options.pubsub_max_items,
        affiliations: MAX_AFFILIATIONS,
        subscriptions: options.pubsub_max_subscriptions,
      };
    },
    defaults(service) {
      const options = context.options(service);
      return {
        ...BASE_CONFIG,
        access_model: "open",
        max_items: Math.min(DEFAULT_ITEMS, options.pubsub_max_items),
        itemreply: options.expose_publisher ? "publisher" : "none",
      };
    },
    checkCreator({ address, nodes }, jid) {
      if (isAdmin(address, jid)) return;
      if (context.options(address).pubsub_creators === "admins") {
        throw refusal("forbidden", "Cannot create a node: only admins can");
      }
      const host = context.domain(address)?.host;
      if (domainOf(jid) !== host || localOf(jid) === undefined) {
        throw refusal("forbidden", `Cannot create a node: only accounts of ${host} can`);
      }
      const owned = [...nodes.values()].filter(({ affiliations }) =>
        affiliations.some(([holder, affiliation]) => holder === jid && affiliation === "owner")
      );
      if (owned.length < MAX_OWNED_NODES) return;
      const text = `Cannot create a node: an account can own ${MAX_OWNED_NODES}`;
      throw refusal("policy-violation", text, "max-nodes-exceeded");
    },
  };
}
