import { appendToRoom, findInRoom, purgeRoom, readRoomHistory } from "../archive/messages.ts";
import { accountRemoved, defineFeature, serverStopping } from "../contract/mod.ts";
import { serviceName } from "../info/messages.ts";
import {
  describeRoom,
  importRoom,
  logAccess,
  managesRoom,
  publishedRooms,
  rewriteMessage,
  rewriteThresholds,
} from "./messages.ts";
import * as ns from "./namespaces.ts";
import { options } from "./options.ts";
import { purgeTable, roomTable, standingTable, userRoomTable, vcardTable } from "./tables.ts";

const COMMON_FEATURES = [
  ns.DISCO_INFO_NS,
  ns.DISCO_ITEMS_NS,
  ns.MUC_NS,
  `${ns.MUC_NS}#stable_id`,
  ns.OCCUPANT_ID_NS,
  ns.PING_NS,
  ns.VCARD_NS,
];

const ROOM_FEATURES = [
  `${ns.MUC_NS}#self-ping-optimization`,
  ns.VOICE_REQUEST_FORM,
  ns.REGISTER_NS,
  ns.STANZA_ID_NS,
  ns.RETRACT_NS,
  ns.OLD_RETRACT_NS,
  ns.MODERATE_NS,
  ns.OLD_MODERATE_NS,
];

export const feature = defineFeature({
  name: "rooms",
  summary: "Group chat",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["muc"],
  standards: [
    { id: "XEP-0045", title: "Multi-User Chat" },
    { id: "XEP-0410", title: "MUC Self-Ping (Schrödinger's Chat)" },
    { id: "XEP-0421", title: "Occupant identifiers for semi-anonymous MUCs" },
    { id: "XEP-0424", title: "Message Retraction", note: "In rooms; namespaces 0 and 1" },
    { id: "XEP-0425", title: "Moderated Message Retraction", note: "Namespaces 0 and 1" },
    { id: "XEP-0486", title: "MUC Avatars" },
  ],
  options,
  service: { subdomain: "conference" },
  hooks: { stanza: { stage: "handle", to: ["service"] } },
  answers: { describeRoom, publishedRooms, logAccess, managesRoom, importRoom },
  calls: [appendToRoom, readRoomHistory, findInRoom, purgeRoom, rewriteMessage, rewriteThresholds],
  listens: { accountRemoved, serverStopping },
  tables: [roomTable, standingTable, userRoomTable, vcardTable, purgeTable],
  disco: ({ name }) => ({
    service: {
      identities: [{ category: "conference", type: "text", name: serviceName(name, "Chat rooms") }],
      features: [...COMMON_FEATURES, "http://jabber.org/protocol/rsm"],
    },
    room: { features: [...COMMON_FEATURES, ...ROOM_FEATURES] },
  }),
});

/** The feature's declaration, as a type. */
export type Rooms = typeof feature;
