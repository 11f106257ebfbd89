import { DATA_FORMS_NS } from "../../xmpp/forms.ts";
import { RSM_NS } from "../../xmpp/paging.ts";
import { accountRemoved, defineFeature, option, optionTypes as types } from "../contract/mod.ts";
import {
  defineTables,
  DISCO_INFO_NS,
  DISCO_ITEMS_NS,
  listTables,
  OWNER_NS,
  PUBSUB_NS,
  pubsubFeatures,
} from "../lib/pubsub/model.ts";
import { exportServiceNode, importServiceNodes } from "./messages.ts";

/** Where the services' nodes are. */
export const tables = defineTables("pubsub", { perAccount: false });

const query = { stage: "handle", kinds: ["iq"], types: ["get"], to: ["service"] } as const;

export const feature = defineFeature({
  name: "pubsub",
  summary: "A publish-subscribe service, for feeds and shared lists",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    { id: "XEP-0060", title: "Publish-Subscribe", note: "No collections or subscription options" },
  ],
  service: { subdomain: "pubsub" },
  options: {
    pubsub_creators: option(types.oneOf("admins", "local"), {
      default: "admins",
      description: "Who can create nodes on the service: its admins, or all accounts of its host.",
    }),
    autocreate_on_publish: option(types.boolean, {
      default: false,
      description: "Publishing to a missing node of the service creates it, if the sender may.",
    }),
    expose_publisher: option(types.boolean, {
      default: false,
      description: "New nodes of the service show who published each item.",
    }),
    pubsub_max_items: option(types.integer(1), {
      default: 256,
      description: "How many items one node of the service can hold.",
    }),
    pubsub_max_nodes: option(types.integer(1), {
      default: 10_000,
      description: "How many nodes the service can have.",
    }),
    pubsub_max_subscriptions: option(types.integer(1), {
      default: 10_000,
      description: "How many subscriptions one node of the service can have.",
    }),
    pubsub_max_bytes: option(types.integer(1), {
      default: 1024 ** 3,
      description: "How many bytes all nodes of the service can hold together.",
    }),
  },
  tables: listTables(tables),
  hooks: {
    request: {
      ...query,
      types: ["get", "set"],
      payload: [{ ns: PUBSUB_NS, name: "pubsub" }, { ns: OWNER_NS, name: "pubsub" }],
    },
    discoInfo: { ...query, payload: [{ ns: DISCO_INFO_NS, name: "query" }] },
    discoItems: { ...query, payload: [{ ns: DISCO_ITEMS_NS, name: "query" }] },
    ping: { ...query, payload: [{ ns: "urn:xmpp:ping", name: "ping" }] },
    approval: {
      stage: "handle",
      kinds: ["message"],
      types: ["normal"],
      to: ["service"],
      payload: [{ ns: DATA_FORMS_NS, name: "x" }],
    },
  },
  answers: { importServiceNodes, exportServiceNode },
  listens: { accountRemoved },
  disco: (values) => ({
    service: {
      identities: [{ category: "pubsub", type: "service", name: "Publish-subscribe" }],
      features: [
        DISCO_INFO_NS,
        DISCO_ITEMS_NS,
        RSM_NS,
        "urn:xmpp:ping",
        ...pubsubFeatures(...values.autocreate_on_publish ? ["auto-create"] : []),
      ],
    },
  }),
});
