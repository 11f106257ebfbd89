/** The table that no other feature reads. */

import { defineTable } from "../contract/mod.ts";

/** When each address was blocked, in Unix milliseconds. */
export const blocked = defineTable<[owner: string, jid: string], number>("blocking", "items", {
  perAccount: true,
});
