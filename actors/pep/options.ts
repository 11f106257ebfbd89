/** The options of personal eventing and of what is built on it. */

import { parseJid } from "../../xmpp/jid.ts";
import { option, OptionError, type OptionType, optionTypes as types } from "../contract/mod.ts";

/** A room that new users find in their bookmarks. */
export interface DefaultBookmark {
  readonly jid: string;
  readonly name?: string;
  readonly autojoin: boolean;
  readonly nick?: string;
  readonly password?: string;
}

const bookmarkTable = types.table({
  jid: types.string,
  name: types.string,
  autojoin: types.boolean,
  nick: types.string,
  password: types.string,
});

const bookmark: OptionType<DefaultBookmark> = {
  expected: `a room's address, or ${bookmarkTable.expected}`,
  parse(raw, source) {
    const given = bookmarkTable.parse(typeof raw === "string" ? { jid: raw } : raw, source);
    if (!given) return undefined;
    if (given.jid === undefined) throw new OptionError('must have the key "jid"');
    const jid = roomAddress(given.jid);
    if (jid) return { autojoin: true, ...given, jid };
    throw new OptionError(`must name a room as "NAME@SERVICE", not "${given.jid}"`);
  },
};

/** The bare JID of a room, if the text is one. */
export function roomAddress(text: string | undefined): string | undefined {
  const jid = parseJid(text ?? "");
  return jid?.local === undefined ? undefined : jid.bare;
}

/** The declarations. */
export const options = {
  default_bookmarks: option(types.list(bookmark), {
    default: [],
    description: "Rooms for users who have never stored bookmarks: addresses, or tables with " +
      "`jid`, `name`, `autojoin`, `nick` and `password`.",
  }),
  pep_max_items: option(types.integer(1), {
    default: 256,
    description: "How many items, such as bookmarks, one node of an account can hold.",
  }),
  pep_max_nodes: option(types.integer(1), {
    default: 500,
    description: "How many nodes an account can have.",
  }),
  pep_max_bytes: option(types.integer(1), {
    default: 16 * 1024 ** 2,
    description: "How many bytes all nodes of an account can hold together.",
  }),
  private_max_bytes: option(types.integer(1), {
    default: 1024 ** 2,
    description: "How many bytes of private XML an account can store.",
  }),
};
