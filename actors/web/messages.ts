/** What other features share with the web feature. */

import { option, optionTypes as types } from "../contract/mod.ts";

/** `web_requests_per_minute`. Every feature that reads it declares this same object. */
export const requestRateOption = option(types.integer(10), {
  default: 300,
  description: "Requests from one address for log pages and the rooms' API, and again for " +
    "pastes; a search counts as 5",
  serverWide: true,
});
