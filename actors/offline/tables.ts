/** The tables that no other feature reads. */

import { defineTable } from "../contract/mod.ts";

/** Waiting messages as XML, with their delay stamps. */
export const waiting = defineTable<[jid: string, id: string], string>("offline", "messages", {
  perAccount: true,
});
