/** The options of the info feature. */

import { option, type OptionType, optionTypes as types } from "../contract/mod.ts";
import { nameOption } from "./messages.ts";

/** An entry of a disco#items answer. */
export interface DiscoItem {
  readonly jid: string;
  readonly name?: string;
}

const discoItem: OptionType<DiscoItem> = {
  expected: 'an XMPP address, or an address and a name as in ["chat.example.org", "Rooms"]',
  parse(raw, source) {
    const [address, name, ...surplus]: unknown[] = Array.isArray(raw) ? raw : [raw];
    const jid = types.jid.parse(address, source);
    if (jid === undefined || surplus.length > 0) return undefined;
    return name === undefined || typeof name === "string" ? { jid, name } : undefined;
  },
};

const uris = types.list<string>({
  expected: 'a URI such as "mailto:ann@example.org" or "xmpp:ann@example.org"',
  parse: (raw) => typeof raw === "string" && URL.canParse(raw) ? raw : undefined,
});

const contacts = types.table({
  abuse: uris,
  admin: uris,
  feedback: uris,
  sales: uris,
  security: uris,
  status: uris,
  support: uris,
});

/** The declarations. */
export const options = {
  name: nameOption,
  disco_items: option(types.list(discoItem), {
    default: [],
    description: 'More services to list on a host, as in `[["proxy.example.net", "File proxy"]]`',
  }),
  contact_info: option(contacts, {
    default: {},
    description: "Public contact URIs for abuse, admin, feedback, sales, security, status, support",
  }),
  hide_os_type: option(types.boolean, {
    default: false,
    description: "Leave the operating system out of version answers",
  }),
};
