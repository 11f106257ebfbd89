/** The options of the room service. */

import {
  type Option,
  option,
  type OptionType,
  optionTypes as types,
  type OptionValues,
} from "../contract/mod.ts";
import { nameOption } from "../info/messages.ts";
import { defaultViewOption } from "./messages.ts";

function flag(fallback: boolean, description: string): Option<boolean> {
  return option(types.boolean, { default: fallback, description });
}

function limit(fallback: number, description: string): Option<number> {
  return option(types.integer(1), { default: fallback, description });
}

const creators: OptionType<"anyone" | "local" | "admin"> = {
  expected: 'false, true, "admin" or "local"',
  parse(raw) {
    if (typeof raw === "boolean") return raw ? "admin" : "anyone";
    return raw === "local" || raw === "admin" ? raw : undefined;
  },
};

const newRoomOptions = {
  muc_room_default_public: flag(false, "New rooms are listed"),
  muc_room_default_persistent: flag(false, "New rooms stay when their last occupant leaves"),
  muc_room_default_members_only: flag(false, "New rooms admit only members"),
  muc_room_default_allow_member_invites: flag(
    false,
    "In new members-only rooms, members may invite",
  ),
  muc_room_default_moderated: flag(false, "In new rooms, non-members need voice to speak"),
  muc_room_default_public_jids: flag(false, "New rooms show real addresses to all occupants"),
  muc_room_default_change_subject: flag(false, "In new rooms, participants may set the subject"),
  muc_room_default_history_length: option(types.integer(0, 1000), {
    default: 20,
    description: "The most messages that a new room sends to someone who joins",
  }),
  muc_room_default_language: option(types.string, { description: "The language of new rooms" }),
  muc_room_default_presence_broadcast: option(
    types.table({
      none: types.boolean,
      visitor: types.boolean,
      participant: types.boolean,
      moderator: types.boolean,
    }),
    {
      default: { visitor: true, participant: true, moderator: true },
      description: "The roles whose presence a new room shows to everyone",
    },
  ),
  muc_room_default_allow_pm: option(types.oneOf("visitor", "participant", "moderator", "none"), {
    default: "visitor",
    description: "The lowest role that may send private messages in a new room",
  }),
};

const policyOptions = {
  name: nameOption,
  restrict_room_creation: option(creators, {
    default: false,
    description: 'Who may create rooms: `false` anyone, `"local"` the host\'s users, `true` admins',
  }),
  muc_room_locking: flag(true, "Nobody else can join a new room until its owner configures it"),
  muc_room_lock_timeout: option(types.duration, {
    default: "5min",
    description: "Time after which a room that is still locked is destroyed",
  }),
  muc_room_allow_public: flag(true, "Owners who are not admins may have their room listed"),
  muc_room_allow_persistent: flag(true, "Owners who are not admins may make a room persistent"),
  component_admins_as_room_owners: flag(
    false,
    "Admins are owners of every room, not only of those that have no owner",
  ),
  allow_unaffiliated_register: flag(false, "Anyone may become a member of an open room"),
  enforce_registered_nickname: flag(false, "Whoever has reserved a nick must use it"),
};

const logOptions = {
  muc_log_by_default: flag(true, "New rooms keep a log"),
  muc_log_all_rooms: flag(false, "Every room keeps a log, whatever its owner says"),
  muc_log_presences: flag(false, "Joins and leaves are logged too"),
  http_muc_log_hidden_rooms: flag(
    false,
    "The logs of hidden, open rooms are on the web unless their owners say otherwise",
  ),
  http_muc_log_default_view: defaultViewOption,
};

const limitOptions = {
  max_history_messages: option(types.integer(0, 1000), {
    default: 100,
    description: "The most messages that any room sends to someone who joins",
  }),
  muc_max_rooms: limit(10_000, "Rooms on one service"),
  muc_max_rooms_per_creator: limit(
    100,
    "Rooms created by one account, or by one other server; admins are exempt",
  ),
  muc_max_occupants: limit(2000, "Occupants of one room"),
  muc_max_sessions_per_user: limit(20, "Devices of one user in one room"),
  muc_max_affiliations: limit(10_000, "Owners, admins, members and bans of one room"),
  muc_max_nick_length: limit(64, "Characters in a nick"),
  muc_max_presence_size: limit(8192, "Characters of XML in an occupant's presence"),
  muc_room_cache_size: option(types.integer(1), {
    default: 100,
    description: "Empty rooms that are kept in memory",
    serverWide: true,
  }),
  muc_event_rate: option(types.number(0.001), {
    default: 20,
    description:
      "Messages and presence changes per second in a room, from all non-members together",
  }),
  muc_user_event_rate: option(types.number(0.001), {
    default: 2,
    description: "Joins, messages and presence changes per second in a room, from one non-member",
  }),
  muc_burst_factor: option(types.number(1), {
    default: 15,
    description: "Seconds for which those two rates are saved up when unused",
  }),
};

/** The options, by their names in the config file. */
export const options = { ...newRoomOptions, ...policyOptions, ...logOptions, ...limitOptions };

/** Their parsed values. */
export type RoomOptions = OptionValues<typeof options>;
