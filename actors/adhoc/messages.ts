/** How another feature gets its commands into a host's list. */

import { defineCall } from "../contract/mod.ts";

/**
 * The commands that the full JID `from` may run on `host`, besides the built-in ones. The feature
 * that answers this runs them itself, with a hook on their `node` attribute.
 */
export const moreCommands = defineCall<
  { readonly host: string; readonly from: string },
  readonly { readonly node: string; readonly name: string }[]
>("adhoc.more-commands");
