import { DATA_FORMS_NS } from "../../xmpp/forms.ts";
import { accountRemoved, defineFeature, whileRunning } from "../contract/mod.ts";
import { CAPS_NS } from "../lib/caps.ts";
import {
  DISCO_INFO_NS,
  DISCO_ITEMS_NS,
  listTables,
  OWNER_NS,
  PUBSUB_NS,
  pubsubFeatures,
} from "../lib/pubsub/model.ts";
import { rosterChanged, rosterItems } from "../roster/messages.ts";
import { avatars, exportPersonalData, importPersonalData, listNodes } from "./messages.ts";
import { BOOKMARKS, PRIVATE_NS, VCARD_NS } from "./namespaces.ts";
import { options } from "./options.ts";
import { clearedBookmarks, nodeTables, privateXml, vcards } from "./tables.ts";

const request = {
  stage: "handle",
  kinds: ["iq"],
  types: ["get", "set"],
  to: ["self", "account"],
} as const;
const withNode = { name: "query", attribute: { name: "node" } };
const withCaps = { types: ["available"], payload: [{ ns: CAPS_NS, name: "c" }] };
const fromElsewhere = {
  stage: "observe",
  kinds: ["presence"],
  to: ["account", "resource", "absent"],
  origins: ["server", "component"],
  without: [{ ns: "http://jabber.org/protocol/muc#user" }],
} as const;

export const feature = defineFeature({
  name: "pep",
  summary: "What accounts publish and store: keys, avatars, vCards, bookmarks and private XML",
  module: import.meta.resolve("./actor.ts"),
  standards: [
    { id: "XEP-0048", title: "Bookmarks", note: "A view of XEP-0402" },
    { id: "XEP-0049", title: "Private XML Storage" },
    { id: "XEP-0054", title: "vcard-temp" },
    { id: "XEP-0084", title: "User Avatar" },
    { id: "XEP-0115", title: "Entity Capabilities", note: "Of clients, with the hash verified" },
    { id: "XEP-0153", title: "vCard-Based Avatars" },
    { id: "XEP-0163", title: "Personal Eventing Protocol" },
    { id: "XEP-0222", title: "Persistent Storage of Public Data via PubSub" },
    { id: "XEP-0223", title: "Persistent Storage of Private Data via PubSub" },
    { id: "XEP-0292", title: "vCard4 Over XMPP", note: "In PEP, kept in step with vcard-temp" },
    { id: "XEP-0398", title: "User Avatar to vCard-Based Avatars Conversion" },
    { id: "XEP-0402", title: "PEP Native Bookmarks" },
  ],
  options,
  sessions: "while-running",
  tables: listTables(nodeTables).concat(avatars, vcards, privateXml, clearedBookmarks),
  reads: [rosterItems],
  hooks: {
    pubsub: {
      ...request,
      payload: [{ ns: PUBSUB_NS, name: "pubsub" }, { ns: OWNER_NS, name: "pubsub" }],
    },
    nodeInfo: { ...request, types: ["get"], payload: [{ ns: DISCO_INFO_NS, ...withNode }] },
    nodeItems: { ...request, types: ["get"], payload: [{ ns: DISCO_ITEMS_NS, ...withNode }] },
    vcard: { ...request, payload: [{ ns: VCARD_NS, name: "vCard" }] },
    privateXml: { ...request, payload: [{ ns: PRIVATE_NS, name: "query" }] },
    // An observer, because a message to one's own account goes to its clients.
    approval: {
      stage: "observe",
      kinds: ["message"],
      to: ["self"],
      payload: [{ ns: DATA_FORMS_NS, name: "x" }],
    },
    ownPresence: { stage: "observe", kinds: ["presence"], to: ["self"], ...withCaps },
    contactArrived: { ...fromElsewhere, ...withCaps },
    contactLeft: { ...fromElsewhere, types: ["unavailable", "error"] },
  },
  answers: { listNodes, importPersonalData, exportPersonalData },
  listens: { accountRemoved, rosterChanged: whileRunning(rosterChanged) },
  disco: () => ({
    host: { features: [VCARD_NS, PRIVATE_NS] },
    account: {
      identities: [{ category: "pubsub", type: "pep" }],
      features: [
        ...pubsubFeatures(
          "access-presence",
          "access-roster",
          "auto-create",
          "auto-subscribe",
          "filtered-notifications",
          "presence-notifications",
          "presence-subscribe",
          "pubsub-on-a-jid",
        ),
        `${BOOKMARKS}#compat`,
        `${BOOKMARKS}#compat-pep`,
        "urn:xmpp:pep-vcard-conversion:0",
        VCARD_NS,
      ],
    },
  }),
});
