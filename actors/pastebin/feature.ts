import { CLIENT_NS } from "../../xmpp/element.ts";
import { buildForm, type Field } from "../../xmpp/forms.ts";
import { accountRemoved, type Context, defineFeature } from "../contract/mod.ts";
import {
  messageRemoved,
  rewriteMessage,
  rewriteThresholds,
  roomDestroyed,
} from "../rooms/messages.ts";
import { importPaste } from "./messages.ts";
import { options } from "./options.ts";
import { byAuthor, byExpiry, byMessage, facts, texts } from "./tables.ts";

const PASTEBIN_NS = "https://modules.prosody.im/mod_pastebin";

export const feature = defineFeature({
  name: "pastebin",
  summary: "Moves long messages to a web page, and leaves a link",
  module: import.meta.resolve("./actor.ts"),
  optIn: true,
  options,
  wakeFor: [byExpiry],
  tables: [texts, facts, byExpiry, byAuthor, byMessage],
  hooks: {
    // Late, so that a message which another filter refuses leaves no paste. Rooms ask by a call.
    toAccount: {
      stage: "inbound",
      order: 900,
      kinds: ["message"],
      types: ["chat", "normal", "headline", "groupchat"],
      to: ["self", "account", "resource", "absent"],
      origins: ["client", "server", "component"],
      payload: [{ ns: CLIENT_NS, name: "body" }],
      onFailure: "pass",
    },
  },
  answers: { rewriteMessage, rewriteThresholds, importPaste },
  listens: { messageRemoved, roomDestroyed, accountRemoved },
  commands: {
    "pastebin delete": {
      description: "Remove a paste",
      arguments: [{ name: "paste", description: "Its link or its id" }],
      changes: true,
    },
  },
  http: { pastebin: "/pastebin" },
  disco: ({ pastebin_line_threshold, pastebin_threshold }) => ({
    room: {
      features: [PASTEBIN_NS],
      forms: [buildForm({
        type: "result",
        formType: "http://jabber.org/protocol/muc#roominfo",
        fields: [
          limitField("max_lines", pastebin_line_threshold),
          limitField("max_characters", pastebin_threshold),
        ],
      })],
    },
  }),
});

function limitField(name: string, value: number): Field {
  return { var: `{${PASTEBIN_NS}}${name}`, type: "text-single", values: [String(value)] };
}

/** The context of this feature's actor. */
export type PastebinContext = Context<typeof feature>;
