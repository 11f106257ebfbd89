/** The fields of the configuration form that each stand for one setting. */

import { type Field, parseBoolean } from "../../xmpp/forms.ts";
import type { StanzaError } from "../../xmpp/stanza.ts";
import { checkLength, quoted, refusal } from "./errors.ts";
import type { RoomOptions } from "./options.ts";
import { ROLES } from "./ranks.ts";
import type { Role, RoomConfig } from "./tables.ts";

/** A field that shows and changes a setting. */
export interface Setting {
  readonly name: string;
  show(config: RoomConfig): Field;
  /** Throws a `StanzaError` for a bad value. */
  read(values: readonly string[]): Partial<RoomConfig>;
}

type KeyFor<Value> = {
  [Key in keyof RoomConfig]-?: RoomConfig[Key] extends Value ? Key : never;
}[keyof RoomConfig];

/** The usual start of a field's name. */
export const PREFIX = "muc#roomconfig_";

function badValue(name: string, expected: string, value: string | undefined): StanzaError {
  return refusal("not-acceptable", `${name} must be ${expected}, got ${quoted(value)}`);
}

/** A boolean field. */
export function booleanField(name: string, label: string, value: boolean, desc?: string): Field {
  return { var: name, type: "boolean", label, desc, values: [value ? "1" : "0"] };
}

/** Reads a boolean field, which is false without a value. */
export function readBoolean(name: string, [value]: readonly string[]): boolean {
  const parsed = parseBoolean(value || "0");
  if (parsed === undefined) throw badValue(name, "0 or 1", value);
  return parsed;
}

function flag(key: KeyFor<boolean>, suffix: string, label: string, desc?: string): Setting {
  const name = PREFIX + suffix;
  return {
    name,
    show: (config) => booleanField(name, label, config[key], desc),
    read: (values) => ({ [key]: readBoolean(name, values) }),
  };
}

function line(
  key: KeyFor<string>,
  suffix: string,
  label: string,
  maxLength: number,
  format?: { pattern: RegExp; expected: string },
): Setting {
  const name = PREFIX + suffix;
  return {
    name,
    show: (config) => ({ var: name, type: "text-single", label, values: [config[key]] }),
    read(values) {
      const value = (values[0] ?? "").trim();
      checkLength(name, value, maxLength);
      if (value && format?.pattern.test(value) === false) {
        throw badValue(name, format.expected, value);
      }
      return { [key]: value };
    },
  };
}

function choice(
  key: "whois" | "allowPm",
  suffix: string,
  label: string,
  labels: Readonly<Record<string, string>>,
): Setting {
  const name = PREFIX + suffix;
  const options = Object.entries(labels).map(([value, label]) => ({ value, label }));
  return {
    name,
    show: (config) => ({ var: name, type: "list-single", label, options, values: [config[key]] }),
    read([value]) {
      if (Object.hasOwn(labels, value)) return { [key]: value };
      throw badValue(name, `one of ${Object.keys(labels).join(", ")}`, value);
    },
  };
}

function roles(
  key: KeyFor<readonly Role[]>,
  suffix: string,
  label: string,
  options: readonly Role[],
): Setting {
  const name = PREFIX + suffix;
  return {
    name,
    show: (config) => ({ var: name, type: "list-multi", label, options, values: config[key] }),
    read(values) {
      const unknown = values.find((value) => value && !options.some((role) => role === value));
      if (unknown) throw badValue(name, `some of ${options.join(", ")}`, unknown);
      return { [key]: options.filter((role) => values.includes(role)) };
    },
  };
}

function readCount(name: string, value: string | undefined): number {
  if (!/^\d{1,9}$/.test(value?.trim() ?? "")) throw badValue(name, "a whole number", value);
  return Number(value);
}

function maxOccupants({ muc_max_occupants: limit }: RoomOptions): Setting {
  const name = `${PREFIX}maxusers`;
  return {
    name,
    show({ maxOccupants }) {
      const counts = new Set([10, 20, 30, 50, 100, 200, 500, 1000].filter((step) => step < limit));
      if (maxOccupants > 0) counts.add(maxOccupants);
      const options = [...[...counts].sort((a, b) => a - b).map(String), "none"];
      const values = [String(maxOccupants || "none")];
      return { var: name, type: "list-single", label: "Most occupants", options, values };
    },
    read: ([value]) => ({ maxOccupants: !value || value === "none" ? 0 : readCount(name, value) }),
  };
}

function historyLength({ max_history_messages: limit }: RoomOptions): Setting {
  const name = `${PREFIX}historylength`;
  const label = `Messages sent to someone who joins (at most ${limit})`;
  return {
    name,
    show: (config) => ({
      var: name,
      type: "text-single",
      label,
      values: [String(Math.min(config.historyLength, limit))],
    }),
    read: ([value]) => ({ historyLength: Math.min(readCount(name, value), limit) }),
  };
}

const LANGUAGE = { pattern: /^[a-z]{2,8}(-[a-z\d]{1,8})*$/i, expected: 'a tag such as "en"' };
const WEB_URL = { pattern: /^https?:\/\/\S+$/i, expected: "an http or https URL" };

/** The settings that an owner is offered on a service. */
export function settingsFor(options: RoomOptions): Setting[] {
  return [
    line("name", "roomname", "Name", 200),
    line("description", "roomdesc", "Description", 2000),
    line("language", "lang", "Language", 35, LANGUAGE),
    line("webchatUrl", "webchat_url", "Where to join from a browser", 1000, WEB_URL),
    flag("persistent", "persistentroom", "Keep the room when it is empty"),
    flag("public", "publicroom", "Show the room in lists"),
    flag("membersOnly", "membersonly", "Admit only members"),
    flag(
      "memberInvites",
      "allowinvites",
      "Let members invite",
      "Applies to a members-only room, where an invitation makes its recipient a member",
    ),
    flag("moderated", "moderatedroom", "Non-members need voice to speak"),
    flag("changeSubject", "changesubject", "Let participants set the subject"),
    choice("whois", "whois", "Who sees real addresses", {
      moderators: "Moderators",
      anyone: "Everyone",
    }),
    choice("allowPm", "allowpm", "Who may send private messages", {
      anyone: "Everyone",
      participants: "Everyone with voice",
      moderators: "Moderators",
      none: "Nobody",
    }),
    roles("presenceBroadcast", "presencebroadcast", "Roles that everyone sees", ROLES),
    roles("getMemberList", "getmemberlist", "Roles that may list the members", ROLES.slice(1)),
    maxOccupants(options),
    historyLength(options),
    ...options.muc_log_all_rooms ? [] : [flag("logging", "enablelogging", "Keep a log")],
  ];
}
