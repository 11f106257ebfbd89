import { roomRetentionOption } from "../archive/messages.ts";
import { option, type OptionType, optionTypes as types } from "../contract/mod.ts";
import { nameOption } from "../info/messages.ts";
import { defaultViewOption } from "../rooms/messages.ts";
import { requestRateOption } from "./messages.ts";

/** The actor starts on first use, too late to tell the operator of a wrong path. */
function existing(kind: "file" | "folder"): OptionType<string> {
  return {
    expected: `the path of an existing ${kind}`,
    parse(raw, source) {
      const path = types.path.parse(raw, source);
      try {
        return path && Deno.statSync(path).isDirectory === (kind === "folder") ? path : undefined;
      } catch {
        return undefined;
      }
    },
  };
}

/** The declarations. */
export const options = {
  name: nameOption,
  muc_log_expires_after: roomRetentionOption,
  http_muc_log_default_view: defaultViewOption,

  http_muc_log_template: option(existing("file"), {
    description: "A template for the room list, the calendar and the day pages",
  }),
  http_muc_log_resources: option(existing("folder"), {
    description: "Files to serve under `@static`, before the built-in ones",
  }),
  http_muc_log_show_images: option(types.boolean, {
    default: false,
    description: "Show attachments as images, which readers' browsers fetch from other sites",
  }),
  http_muc_log_lazy_calendar: option(types.boolean, {
    default: true,
    description: "Has no effect: the calendar is always exact",
  }),
  http_muc_log_list_order: option(types.list(types.jid), {
    default: [],
    description: "Rooms to pin to the top of the list, in this order",
  }),
  web_requests_per_minute: requestRateOption,
  web_live_connections: option(types.integer(), {
    default: 500,
    description: "Log pages that may follow their rooms live at one time",
    serverWide: true,
  }),
  web_live_connections_per_address: option(types.integer(), {
    default: 8,
    description: "The same for one address",
    serverWide: true,
  }),
};
