/** What other features share with the info feature. */

import { option, optionTypes as types } from "../contract/mod.ts";

/** The `name` option. Every feature that reads it declares this same object. */
export const nameOption = option(types.string, {
  default: "Tercet",
  description: "The name that clients show for a host",
});
