/** A new room's settings, and who gets to see a room. */

import type { Context } from "../contract/mod.ts";
import { domainOf } from "../../xmpp/jid.ts";
import type { Rooms } from "./feature.ts";
import type { RoomFacts } from "./messages.ts";
import type { RoomOptions } from "./options.ts";
import { ROLES } from "./ranks.ts";
import type { RoomConfig, RoomRecord } from "./tables.ts";

const PRIVATE_MESSAGE_SENDERS = {
  visitor: "anyone",
  participant: "participants",
  moderator: "moderators",
  none: "none",
} as const;

/** The settings of a room that nobody has configured. */
export function defaultConfig(options: RoomOptions, byAdmin: boolean): RoomConfig {
  return {
    name: "",
    description: "",
    language: options.muc_room_default_language ?? "",
    webchatUrl: "",
    public: options.muc_room_default_public && (byAdmin || options.muc_room_allow_public),
    persistent: options.muc_room_default_persistent &&
      (byAdmin || options.muc_room_allow_persistent),
    membersOnly: options.muc_room_default_members_only,
    memberInvites: options.muc_room_default_allow_member_invites,
    password: "",
    moderated: options.muc_room_default_moderated,
    whois: options.muc_room_default_public_jids ? "anyone" : "moderators",
    changeSubject: options.muc_room_default_change_subject,
    allowPm: PRIVATE_MESSAGE_SENDERS[options.muc_room_default_allow_pm],
    presenceBroadcast: ROLES.filter((role) => options.muc_room_default_presence_broadcast[role]),
    getMemberList: ["moderator"],
    maxOccupants: 0,
    historyLength: Math.min(options.muc_room_default_history_length, options.max_history_messages),
    logging: options.muc_log_by_default,
  };
}

/** Whether anyone may join. */
export function isOpen(config: RoomConfig): boolean {
  return !config.membersOnly && config.password === "";
}

/** What the "publish" field says until the owner changes it. */
export function publishesByDefault(config: RoomConfig, options: RoomOptions): boolean {
  return config.public || options.http_muc_log_hidden_rooms;
}

/** What the "publish" field says. */
export function wantsPublishing(config: RoomConfig, options: RoomOptions): boolean {
  return config.publish ?? publishesByDefault(config, options);
}

/** Whether the log of a room on `service` is on the web now. */
export function isPublished(context: Context<Rooms>, service: string, record: RoomRecord): boolean {
  const { locked, config } = record;
  return !locked && isOpen(config) && wantsPublishing(config, context.options(service)) &&
    context.domain(service)?.urls.muc_log !== undefined;
}

/** What other features may know of a room. */
export function factsOf(context: Context<Rooms>, jid: string, record: RoomRecord): RoomFacts {
  const { config } = record;
  const service = domainOf(jid);
  return {
    jid,
    logId: record.logId,
    name: config.name,
    description: config.description,
    language: config.language,
    subject: record.subject?.published ? record.subject.text : "",
    webchatUrl: config.webchatUrl || undefined,
    listed: config.public && !record.locked,
    open: isOpen(config),
    published: isPublished(context, service, record),
    logsPresence: context.options(service).muc_log_presences,
  };
}
