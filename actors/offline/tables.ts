/** The tables that no other feature reads. */

import { defineTable } from "../contract/mod.ts";

/** Waiting messages as XML, with their delay stamps. */
export const waiting = defineTable<[jid: string, id: string], string>("offline", "messages", {
  perAccount: true,
});

/** The ids of imported messages, so that a second import does not deliver them again. */
export const imported = defineTable<[jid: string, id: string], true>("offline", "imported", {
  perAccount: true,
});
