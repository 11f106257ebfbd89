/** The option that says which feature keeps a host's accounts. They all declare this one object. */

import { option, optionTypes } from "../contract/mod.ts";

export const authentication = option(
  optionTypes.oneOf("internal_hashed", "internal_plain", "phpbb3"),
  {
    default: "internal_hashed",
    description: "Where accounts are kept; both internal values store only salted hashes",
  },
);
