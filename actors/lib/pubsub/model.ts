/** The records and names of publish-subscribe (XEP-0060), shared by the service and by PEP. */

import { defineTable, type Table } from "../../contract/mod.ts";

export const PUBSUB_NS = "http://jabber.org/protocol/pubsub";
export const OWNER_NS = `${PUBSUB_NS}#owner`;
export const EVENT_NS = `${PUBSUB_NS}#event`;
export const DISCO_INFO_NS = "http://jabber.org/protocol/disco#info";
export const DISCO_ITEMS_NS = "http://jabber.org/protocol/disco#items";

/** Who may subscribe to a node and read its items. */
export type AccessModel = "authorize" | "open" | "presence" | "roster" | "whitelist";

/** What an address can be to a node, other than nothing. */
export const AFFILIATIONS = ["owner", "publisher", "publish-only", "member", "outcast"] as const;
export type Affiliation = typeof AFFILIATIONS[number];

export type SubscriptionState = "subscribed" | "pending";

/** A node's settings, named as in the form but without `pubsub#`. */
export interface NodeConfig {
  readonly title: string;
  readonly description: string;
  readonly type: string;
  /** At a number the oldest item makes room. At `max` a full node refuses new items. */
  readonly max_items: number | "max";
  readonly persist_items: boolean;
  readonly access_model: AccessModel;
  readonly roster_groups_allowed: readonly string[];
  readonly publish_model: "publishers" | "subscribers" | "open";
  readonly send_last_published_item: "never" | "on_sub" | "on_sub_and_presence";
  readonly deliver_notifications: boolean;
  readonly deliver_payloads: boolean;
  readonly notification_type: "normal" | "headline";
  readonly notify_config: boolean;
  readonly notify_delete: boolean;
  readonly notify_retract: boolean;
  readonly itemreply: "owner" | "publisher" | "none";
}

/** A node as stored. Every change to it or its items makes a new object. */
export interface Node {
  readonly name: string;
  readonly config: NodeConfig;
  /** In Unix milliseconds. */
  readonly created: number;
  readonly affiliations: readonly (readonly [bareJid: string, Affiliation])[];
  readonly subscriptionCount: number;
  readonly itemCount: number;
  readonly itemBytes: number;
  /** The position that the next item gets. */
  readonly nextPosition: number;
}

/** A published item. */
export interface Item {
  readonly id: string;
  /** One element as XML that declares its namespace, or empty. */
  readonly payload: string;
  /** A bare JID. */
  readonly publisher: string;
  /** In Unix milliseconds. */
  readonly time: number;
}

/** An item's entry in its node's order. */
export interface Slot {
  readonly id: string;
  readonly bytes: number;
}

/** Where a feature keeps its nodes. A `home` is a service's domain or an account's bare JID. */
export interface Tables {
  readonly nodes: Table<[home: string, node: string], Node>;
  readonly items: Table<[home: string, node: string, id: string], Item & { position: number }>;
  readonly order: Table<[home: string, node: string, position: number], Slot>;
  readonly subscriptions: Table<[home: string, node: string, jid: string], SubscriptionState>;
  /** Finds what a bare JID has anywhere. `subscriber` is empty for an affiliation. */
  readonly ties: Table<[bareJid: string, home: string, node: string, subscriber: string], true>;
}

/** Names the tables of a feature. */
export function defineTables(feature: string, { perAccount }: { perAccount: boolean }): Tables {
  return {
    nodes: defineTable(feature, "nodes", { perAccount }),
    items: defineTable(feature, "items", { perAccount }),
    order: defineTable(feature, "order", { perAccount }),
    subscriptions: defineTable(feature, "subscriptions", { perAccount }),
    ties: defineTable(feature, "ties", { perAccount }),
  };
}

/** The tables as a list, for a feature's declaration. */
export function listTables({ nodes, items, order, subscriptions, ties }: Tables): Table[] {
  return [nodes, items, order, subscriptions, ties];
}

/** A whole node, as imported and exported. */
export interface NodeData {
  readonly name: string;
  /**
   * Form values by field name, with or without `pubsub#`, as in `{ max_items: ["max"] }`. What is
   * missing gets its default.
   */
  readonly config?: Readonly<Record<string, readonly string[]>>;
  readonly affiliations?: readonly { readonly jid: string; readonly affiliation: Affiliation }[];
  readonly subscriptions?: readonly { readonly jid: string; readonly state: SubscriptionState }[];
  /** Oldest first. */
  readonly items?: readonly (Pick<Item, "id" | "payload"> & Partial<Item>)[];
}

/** What an import left out, one sentence each. */
export interface ImportReport {
  readonly problems: readonly string[];
}

/** The disco features of the engine, with those that a feature adds. */
export function pubsubFeatures(...more: string[]): string[] {
  const names = [
    "access-authorize",
    "access-open",
    "access-whitelist",
    "config-node",
    "config-node-max",
    "create-and-configure",
    "create-nodes",
    "delete-items",
    "delete-nodes",
    "instant-nodes",
    "item-ids",
    "last-published",
    "manage-subscriptions",
    "member-affiliation",
    "meta-data",
    "modify-affiliations",
    "multi-items",
    "outcast-affiliation",
    "persistent-items",
    "publish",
    "publish-only-affiliation",
    "publish-options",
    "publisher-affiliation",
    "purge-nodes",
    "retract-items",
    "retrieve-affiliations",
    "retrieve-default",
    "retrieve-items",
    "retrieve-subscriptions",
    "rsm",
    "subscribe",
    "subscription-notifications",
    ...more,
  ];
  return [PUBSUB_NS, ...names.sort().map((name) => `${PUBSUB_NS}#${name}`)];
}
