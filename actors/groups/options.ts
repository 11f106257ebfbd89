/** The options of the groups feature. */

import { parseJid } from "../../xmpp/jid.ts";
import {
  option,
  OptionError,
  type OptionType,
  optionTypes as types,
  type OptionValues,
} from "../contract/mod.ts";

/** A prepared address without a resource, or `undefined`. */
export function bareJid(text: unknown): string | undefined {
  const jid = typeof text === "string" ? parseJid(text) : undefined;
  return jid?.resource === undefined ? jid?.bare : undefined;
}

const ADDRESS = "an address without a resource";
const names = types.list(types.string);

const rolesByJid: OptionType<Readonly<Record<string, string>>> = {
  expected: "a table of role names by address",
  parse(raw, source) {
    const roles = types.map(types.string).parse(raw, source);
    return roles && Object.fromEntries(
      Object.entries(roles).map(([text, role]) => {
        const jid = bareJid(text);
        if (jid) return [jid, role];
        throw new OptionError(`key "${text}" must be ${ADDRESS}`);
      }),
    );
  },
};

const customRole = types.table({
  name: types.string,
  inherits: names,
  permissions: names,
  priority: types.number(),
});

/** The declarations. */
export const options = {
  groups: option(types.map(types.list({ expected: ADDRESS, parse: bareJid })), {
    default: {},
    description: "The members of each group",
  }),
  groups_file: option(types.path, {
    description: "A file of more groups: `[NAME]` lines, each followed by one address a line",
  }),
  user_roles: option(rolesByJid, { default: {}, description: "The role of each address" }),
  custom_roles: option(types.list(customRole), {
    default: [],
    description: "More roles, each with a `name`, and optionally `inherits` and `permissions`",
  }),
  add_permissions: option(types.map(names), {
    default: {},
    description: "Permissions to grant, by role",
  }),
  remove_permissions: option(types.map(names), {
    default: {},
    description: "Permissions to withhold although they are inherited, by role",
  }),
};

/** Their parsed values. */
export type GroupOptions = OptionValues<typeof options>;
