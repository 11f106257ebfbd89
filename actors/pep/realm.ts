/** The rules of personal eventing (XEP-0163). */

import { domainOf } from "../../xmpp/jid.ts";
import { BASE_CONFIG } from "../lib/pubsub/config.ts";
import { refusal } from "../lib/pubsub/errors.ts";
import type { NodeConfig } from "../lib/pubsub/model.ts";
import type { Realm } from "../lib/pubsub/realm.ts";
import { contactSeesOwner } from "../roster/messages.ts";
import { BOOKMARKS } from "./namespaces.ts";
import type { Parts } from "./parts.ts";
import { nodeTables } from "./tables.ts";

const MAX_AFFILIATIONS = 250;
const MAX_SUBSCRIPTIONS = 1000;
const OMEMO_NODE = /^(eu\.siacs\.conversations\.axolotl\.|urn:xmpp:omemo:\d+:)/;

/** The realm of all accounts. */
export function accountRealm({ context, rosters, devices }: Omit<Parts, "homes">): Realm {
  return {
    context,
    tables: nodeTables,
    accessModels: ["authorize", "open", "presence", "roster", "whitelist"],
    defaults: (_owner, node) => ({ ...BASE_CONFIG, ...defaultsFor(node) }),
    governs: (owner, jid) => owner === jid,
    createsOnPublish: () => true,
    contact: (owner, jid) => rosters.item(owner, jid),
    limits(owner) {
      const options = context.options(domainOf(owner));
      return {
        nodes: options.pep_max_nodes,
        bytes: options.pep_max_bytes,
        items: options.pep_max_items,
        affiliations: MAX_AFFILIATIONS,
        subscriptions: MAX_SUBSCRIPTIONS,
      };
    },
    checkCreator({ address }, jid) {
      if (jid !== address) throw refusal("forbidden", "Cannot create a node for somebody else");
    },
    async listeners(owner, node) {
      const { items } = await rosters.get(owner);
      const found = devices.interestedIn(owner, node);
      for (const [contact, item] of items) {
        if (contactSeesOwner(item)) found.push(...devices.interestedIn(contact, node));
      }
      return found;
    },
  };
}

/** A client that sends no publish options must neither leak its bookmarks nor hide its keys. */
function defaultsFor(node: string): Partial<NodeConfig> {
  if (node === BOOKMARKS) return { access_model: "whitelist", max_items: "max" };
  return {
    access_model: OMEMO_NODE.test(node) ? "open" : "presence",
    max_items: OMEMO_NODE.test(node) && node.endsWith(":bundles") ? "max" : 1,
    send_last_published_item: "on_sub_and_presence",
  };
}
