import { changePassword } from "../accounts/messages.ts";
import {
  accountExists,
  checkPassword,
  type Context,
  defineFeature,
  scramHashes,
} from "../contract/mod.ts";
import { credentialStamp } from "../contract/stream-messages.ts";
import { hashForumPassword, verifyForumPassword } from "../phpbb-hashes/messages.ts";
import { options, sourceOf } from "./options.ts";

export const REGISTER_NS = "jabber:iq:register";

export const feature = defineFeature({
  name: "phpbb",
  summary: "Logins with the accounts of a phpBB forum",
  module: import.meta.resolve("./actor.ts"),
  aliases: ["auth_phpbb3"],
  standards: [{ id: "XEP-0106", title: "JID Escaping", note: "For forum names" }],
  options,
  configured: ({ authentication }) => authentication === "phpbb3",
  permissions({ sql }, { dataPath }) {
    const { driver, database, host, port } = sourceOf(sql, dataPath);
    if (driver === "SQLite3") return { read: [database], write: [database] };
    const address = host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
    return { net: [address], env: driver === "PostgreSQL" ? ["PG*"] : [] };
  },
  hooks: {
    manage: {
      stage: "handle",
      kinds: ["iq"],
      types: ["get", "set"],
      origins: ["client"],
      to: ["self", "host"],
      payload: [{ ns: REGISTER_NS, name: "query" }],
    },
  },
  answers: { scramHashes, checkPassword, accountExists, credentialStamp, changePassword },
  calls: [verifyForumPassword, hashForumPassword],
  disco: () => ({ host: { features: [REGISTER_NS] } }),
});

export type PhpbbContext = Context<typeof feature>;
