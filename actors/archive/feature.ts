import {
  accountRemoved,
  defineFeature,
  option,
  type OptionType,
  optionTypes as types,
} from "../contract/mod.ts";
import { describeRoom, logAccess } from "../rooms/messages.ts";
import { rosterItems } from "../roster/messages.ts";
import {
  appendToRoom,
  exportEntries,
  findInRoom,
  HINTS_NS,
  importEntries,
  importPreferences,
  MAM_NS,
  purgeRoom,
  readRoomHistory,
  roomChanges,
  roomDays,
  roomLog,
  roomLogs,
  roomRetentionOption,
  STANZA_ID_NS,
  tombstoneInRoom,
} from "./messages.ts";
import { accountLog, type Policy, roomSenderIds, storedPreferences } from "./tables.ts";

const policy: OptionType<Policy> = {
  expected: 'true, false or "roster"',
  parse(raw) {
    if (typeof raw === "boolean") return raw ? "always" : "never";
    return raw === "always" || raw === "never" || raw === "roster" ? raw : undefined;
  },
};

const recording = {
  stage: "record",
  onFailure: "refuse",
  kinds: ["message"],
  without: [
    { ns: HINTS_NS, name: "no-store" },
    { ns: HINTS_NS, name: "no-permanent-store" },
    { ns: "urn:xmpp:carbons:2", name: "sent" },
    { ns: "urn:xmpp:carbons:2", name: "received" },
    { ns: MAM_NS, name: "result" },
  ],
} as const;

const reading = {
  stage: "handle",
  kinds: ["iq"],
  types: ["get", "set"],
  payload: [{ ns: MAM_NS, name: "query" }, { ns: MAM_NS, name: "metadata" }],
} as const;

export const feature = defineFeature({
  name: "archive",
  summary: "Message archives for accounts and rooms",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["mam", "muc_mam"],
  eager: true,
  standards: [
    { id: "XEP-0059", title: "Result Set Management", note: "No paging by index" },
    { id: "XEP-0313", title: "Message Archive Management", note: "With the extended features" },
    { id: "XEP-0334", title: "Message Processing Hints" },
    { id: "XEP-0359", title: "Unique and Stable Stanza IDs" },
    { id: "XEP-0441", title: "Message Archive Management Preferences" },
  ],
  options: {
    archive_expires_after: option(types.duration, {
      default: "never",
      description: "How long an account's archive keeps a message",
    }),
    archive_size_limit: option(types.integer(10_000), {
      description: "Characters of XML in an account's archive; beyond it, the oldest are deleted",
    }),
    muc_log_expires_after: roomRetentionOption,
    default_archive_policy: option(policy, {
      default: true,
      description:
        'What is archived until a user chooses: all, nothing, or `"roster"` for contacts',
    }),
    max_archive_query_results: option(types.integer(1, 1000), {
      default: 50,
      description: "Messages in one page of an archive query",
    }),
    mam_smart_enable: option(types.boolean, {
      default: false,
      description: "Archive for an account only once one of its clients has used the archive",
    }),
    dont_archive_namespaces: option(types.list(types.string), {
      default: ["http://jabber.org/protocol/chatstates"],
      description: "Namespaces of elements that are left out of archived messages",
    }),
  },
  hooks: {
    // In the last stage, which no verdict of an earlier one can skip. What actors send was checked
    // on its way in, so a room's broadcasts need not come here.
    stripForgedIds: {
      stage: "record",
      order: 100,
      onFailure: "refuse",
      kinds: ["message"],
      origins: ["client", "server", "component"],
      payload: [{ ns: STANZA_ID_NS, name: "stanza-id" }],
    },
    record: { ...recording, types: ["chat", "normal"] },
    recordHeadline: {
      ...recording,
      types: ["headline"],
      payload: [{ ns: HINTS_NS, name: "store" }],
    },
    readAccount: { ...reading, to: ["self", "account"] },
    readRoom: { ...reading, to: ["service"], services: "any" },
    preferences: { ...reading, to: ["self"], payload: [{ ns: MAM_NS, name: "prefs" }] },
  },
  answers: {
    appendToRoom,
    readRoomHistory,
    findInRoom,
    tombstoneInRoom,
    purgeRoom,
    importEntries,
    importPreferences,
    exportEntries,
  },
  calls: [describeRoom, logAccess],
  listens: { accountRemoved },
  tables: [
    accountLog.entries,
    accountLog.aliases,
    accountLog.periods,
    storedPreferences,
    roomLog.entries,
    roomLog.aliases,
    roomLog.periods,
    roomSenderIds,
    roomDays,
    roomLogs,
    roomChanges,
  ],
  reads: [rosterItems],
  disco: () => ({
    account: { features: [MAM_NS, `${MAM_NS}#extended`, STANZA_ID_NS] },
    room: { features: [MAM_NS, `${MAM_NS}#extended`] },
  }),
});
