/** What other features share with the info feature. */

import { option, optionTypes as types } from "../contract/mod.ts";

/** The `name` option. Every feature that reads it declares this same object. */
export const nameOption = option(types.string, {
  default: "Tercet",
  description: "The name that clients show for a host or its room service",
});

/** What a service calls itself: `name` if the operator has set it, and otherwise its usual name. */
export function serviceName(name: string, usual: string): string {
  return name === nameOption.default ? usual : name;
}
