import { option, optionTypes as types, type OptionValues } from "../contract/mod.ts";
import { requestRateOption } from "../web/messages.ts";

export const options = {
  pastebin_threshold: option(types.integer(1), {
    default: 500,
    description: "The most characters that a message can have and stay as it is",
  }),
  pastebin_line_threshold: option(types.integer(1), {
    default: 4,
    description: "The most lines that a message can have and stay as it is",
  }),
  pastebin_trigger: option(types.string, {
    description: "A message that starts with this and a space becomes a paste, however short",
  }),
  pastebin_ignore: option(types.string, {
    description: "A message that holds this text never becomes a paste",
  }),
  pastebin_summary_length: option(types.integer(0), {
    default: 150,
    description: "Bytes at the start of a paste from which its summary is taken",
  }),
  pastebin_html_preview: option(types.boolean, {
    default: true,
    description: "Add a formatted link (XHTML-IM) to the shortened message",
  }),
  pastebin_expire_after: option(types.number(0, 1_000_000), {
    default: 24,
    description: "Hours for which a new paste is kept, fractions allowed; 0 for ever",
  }),
  pastebin_url: option(types.url, {
    description: "What links to pastes start with. It does not move the route",
  }),
  pastebin_private_messages: option(types.boolean, {
    description: "Also shorten messages to full JIDs. Default: on a host, but not in rooms",
  }),
  pastebin_user_quota: option(types.integer(1), {
    default: 10_485_760,
    description: "Bytes of pastes by one sender; beyond it, messages stay as they are",
  }),
  pastebin_global_quota: option(types.integer(1), {
    default: 1_073_741_824,
    serverWide: true,
    description: "Bytes of all pastes; beyond it, messages stay as they are",
  }),
  web_requests_per_minute: requestRateOption,
  pastebin_ports: option(types.list(types.integer(0, 65_535)), {
    description: "Obsolete, and ignored",
  }),
};

/** The options on one domain. */
export type PastebinOptions = OptionValues<typeof options>;
